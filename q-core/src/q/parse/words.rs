//! One word: a token, a glued form such as `@+` or `xs?`, or an expression with no blanks.

use super::items::{Class, Cursor, may_have_type};
use super::runs::Role;
use super::scan::Declaration;
use super::*;
use crate::q::read::{Kind, Operator, Part, span_of};

impl<'a> Parser<'a> {
    /// Parses a word as a value: a known function with parameters is not called.
    pub(super) fn word(&mut self, word: Tokens<'a>) -> Result<NodeId> {
        let span = span_of(word);
        if let [token] = word {
            return self.token(token);
        }
        let mut cursor = Cursor::inside_word(self.tree(), word);
        self.pay(cursor.work)?;
        if cursor.items.len() > 1 {
            self.check_subscripts(word)?;
            return self.whole(&mut cursor);
        }
        self.nested(span, |parser| parser.glued(word, span))
    }

    /// Parses an operand where `X@` may stand for many values.
    pub(super) fn spliced_word(&mut self, word: Tokens<'a>) -> Result<Argument> {
        if let [operand @ .., _, Token { kind: Kind::At, .. }] = word
            && Cursor::inside_word(self.tree(), word).items.len() == 1
        {
            return self.word(&word[..=operand.len()]).map(Argument::Splice);
        }
        self.word(word).map(Argument::One)
    }

    fn glued(&mut self, word: Tokens<'a>, span: Span) -> Result<NodeId> {
        let (front, last) = (&word[..word.len() - 1], &word[word.len() - 1]);
        let expr = match (&word[0].kind, &last.kind) {
            (_, Kind::Question) => return self.element(front, span),
            (_, Kind::At) if self.known_shape(front).is_some() => Expr::FoldLeft(self.word(front)?),
            (_, Kind::At) => Expr::Only(self.word(front)?),
            (Kind::Tilde, _) => Expr::Inverse(self.word(&word[1..])?),
            (Kind::At, _) => Expr::FoldRight(self.word(&word[1..])?),
            _ if may_have_type(&word[0]) && word.len() > 2 => {
                Expr::Typed(self.token(&word[0])?, self.word(&word[2..])?)
            }
            _ => return Err(self.error(last.span, "a type or test is missing after `~`")),
        };
        Ok(self.add(expr, span))
    }

    fn token(&mut self, token: &'a Token) -> Result<NodeId> {
        let (tree, span) = (self.tree(), token.span);
        let expr = match &token.kind {
            Kind::Name(name) => return self.named(name, token),
            &Kind::Group(list) => return self.group(list, span),
            Kind::Number => Expr::Number(tree.text(span).into()),
            Kind::String(parts) => return self.string(parts, span),
            Kind::Symbol(parts) => match &parts[..] {
                [Part::Text(name)] => Expr::Symbol(name.as_str().into()),
                _ => Expr::Intern(self.string(parts, span)?),
            },
            &Kind::Foreign(language, datum) => Expr::Foreign(
                language,
                tree.text(datum).into(),
                tree.origin.is_none().then_some(datum),
            ),
            &Kind::Declare { ref name, exported } => Expr::Declare(self.declared(&Declaration {
                name,
                sort: Sort::Value,
                exported,
                span,
            })),
            Kind::Atom { name, .. } => return self.name(name, span),
            &Kind::Operator(operator) => Expr::Operator(operator),
            Kind::Question => match self.scopes.braces.last() {
                Some(&(_, braces)) => Expr::Index(braces),
                None => return Err(self.error(span, "`?` means something only inside `{...}`")),
            },
            Kind::Quantity => Expr::Quantity(tree.text(span).into()),
            Kind::File(_) if tree.text(span) == "//" => {
                return Err(self
                    .error(span, "`//` cannot stand here")
                    .with_help("a comment starts with `#`, and `div` divides integers"));
            }
            Kind::File(parts) => self.file(parts, span)?,
            Kind::Insertion(_) => {
                let error = self
                    .error(span, "`$` inserts a value only in a string, a file name or a command");
                return Err(error
                    .with_help("leave it out, or write `env'NAME` for an environment variable"));
            }
            Kind::Head { .. } => {
                let error =
                    self.error(span, "a definition must be a whole statement, and have a name");
                return Err(
                    error.with_help("write `:(f :x) = E`, or `(:x => E)` for a nameless function")
                );
            }
            other => {
                let text = tree.text(span).escape_debug().to_string().replace("\\'", "'");
                let mut error = self.error(span, format!("`{text}` cannot stand here"));
                if let Kind::Bad(remedy) = other {
                    error.help = remedy.map(String::from);
                }
                return Err(error);
            }
        };
        Ok(self.add(expr, span))
    }

    fn named(&mut self, text: &str, token: &'a Token) -> Result<NodeId> {
        let word = std::slice::from_ref(token);
        if !matches!(self.role(word), Role::Operand | Role::Known(_)) {
            let mut cursor = Cursor::inside_word(self.tree(), word);
            return self.whole(&mut cursor);
        }
        self.operand_name(text, token.span)
    }

    pub(super) fn operand_name(&mut self, text: &str, span: Span) -> Result<NodeId> {
        let function = self.name(text, span)?;
        let Expr::Name(name) = self.ast[function].expr else { return Ok(function) };
        let expr = match (self.ast.builtin(function), self.ast[name].sort) {
            (Some("_"), _) => Expr::Fresh,
            (Some("fail"), _) => Expr::Fail,
            (Some("nil"), _) => Expr::Null,
            (
                Some(
                    "NEW" | "ref" | "assert" | "run" | "exec" | "echo" | "quote" | "cd" | "load"
                    | "match",
                ),
                _,
            )
            | (_, Sort::Macro(_)) => {
                return Err(self.error(span, format!("`{text}` is not a value")));
            }
            (_, Sort::Function(shape)) if shape.has_no_parameter() => {
                Expr::Call(Call { function, shape, left: Vec::new(), right: Vec::new() })
            }
            _ => return Ok(function),
        };
        Ok(self.add(expr, span))
    }

    fn string(&mut self, parts: &'a [Part], span: Span) -> Result<NodeId> {
        let expr = match parts {
            [] => Expr::String("".into()),
            [Part::Text(text)] => Expr::String(text.as_str().into()),
            _ => Expr::Interpolate(
                parts.iter().map(|part| self.part(part, span)).collect::<Result<_>>()?,
            ),
        };
        Ok(self.add(expr, span))
    }

    /// Parses words that each stand alone: elements in `[...]`, or the patterns of a head.
    pub(super) fn elements(&mut self, tokens: Tokens<'a>) -> Result<Vec<Argument>> {
        let mut cursor = Cursor::between_words(self.tree(), tokens);
        self.pay(cursor.work)?;
        if let Some(item) =
            cursor.items.iter().find(|item| !matches!(item.class, Class::Word | Class::Label))
        {
            let text = self.tree().text(item.span());
            let error = self.error(
                item.span(),
                format!("`{text}` cannot stand here, where each word is one element"),
            );
            return Err(error.with_help(match item.class {
                Class::Operator(Operator::Cons) => "blanks separate the elements, as in `[1 2 3]`",
                _ => "put an element that has blanks in parentheses, as in `[(1 + 2)]`",
            }));
        }
        let mut elements = Vec::new();
        while cursor.peek().is_some() {
            let run = self.roles(&cursor)?;
            while let Some(role) = run.role(cursor.at) {
                elements.push(match role {
                    Role::New | Role::Assert | Role::Macro(..) | Role::Quoting(_) => {
                        cursor.at += 1;
                        Argument::One(self.word(cursor.items[cursor.at - 1].tokens)?)
                    }
                    _ => self.argument(&mut cursor, &run)?,
                });
            }
        }
        Ok(elements)
    }
}
