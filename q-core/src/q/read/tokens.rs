//! The tokens of one word.

use super::layout::is_closer;
use super::*;

const PUNCTUATION: [(&str, Kind); 15] = [
    (":=>", Kind::Shift),
    (":=", Kind::Assign),
    ("=>", Kind::Arrow),
    ("||", Kind::Bars),
    ("~|@", Kind::Collect),
    ("~", Kind::Tilde),
    ("@", Kind::At),
    ("?", Kind::Question),
    ("!=", Kind::Bad(Some("`<>` tests that two values differ"))),
    ("!", Kind::Bad(Some("`not` reverses a test"))),
    ("&&", Kind::Bad(Some("`and` joins two tests"))),
    ("+=", Kind::Bad(Some("`+:=` adds to a variable"))),
    ("^", Kind::Bad(Some("`**` raises to a power"))),
    ("$", Kind::Bad(None)),
    ("#", Kind::Bad(Some("a comment needs a blank before its `#`"))),
];

impl Reader<'_> {
    /// Appends the tokens up to the next blank. There is at least one.
    pub(super) fn word(&mut self, tokens: &mut Vec<Token>) -> Result<()> {
        let mut starts_word = true;
        let mut may_be_file = true;
        loop {
            let start = self.at.offset;
            let kind = match self.inserted_operand()? {
                Some(list) => Kind::Group(list),
                None if may_be_file && self.at_file() => Kind::File(self.file_name()?),
                None => self.token(starts_word)?,
            };
            may_be_file =
                matches!(kind, Kind::Label(_) | Kind::Assign | Kind::Operator(Operator::Unify));
            tokens.push(Token { kind, span: self.since(start), starts_word });
            starts_word = false;
            self.pay(2 * size_of::<Token>())?;
            if self.at_word_end() {
                return Ok(());
            }
        }
    }

    pub(super) fn at_word_end(&self) -> bool {
        !self.at_inserted() && self.peek().is_none_or(ends_word) || self.at_line_continuation()
    }

    fn token(&mut self, starts_word: bool) -> Result<Kind> {
        let start = self.at.offset;
        for (opener, bracket) in
            [("(", Bracket::Round), ("[", Bracket::Square), ("{", Bracket::Curly)]
        {
            if self.eat(opener) {
                return self.list(bracket, start).map(Kind::Group);
            }
        }
        if self.at_number() {
            return Ok(self.number());
        }
        if let Some((name, is_escaped)) = self.name() {
            return self.named(name, is_escaped, starts_word);
        }
        if self.eat("\"") {
            return self.string().map(Kind::String);
        }
        if self.eat("'") {
            return self.symbol();
        }
        if let Some(part) = self.insertion()? {
            return Ok(Kind::Insertion(part));
        }
        if let Some((_, kind)) = PUNCTUATION.iter().find(|(text, _)| self.eat(text)) {
            return Ok(kind.clone());
        }
        if let Some(&(_, operator)) = Operator::SPELLINGS.iter().find(|(text, _)| self.eat(text)) {
            let is_update = !self.rest().starts_with(":=>") && self.eat(":=");
            return Ok(if is_update { Kind::Update(operator) } else { Kind::Operator(operator) });
        }
        if self.eat(":") {
            return self.declaration();
        }
        let is_percent = self.peek() == Some('%');
        self.at.offset += self.peek().map_or(0, char::len_utf8);
        Ok(Kind::Bad(is_percent.then_some("`mod` gives a remainder")))
    }

    /// Reads a name, and tells whether a `\` was in it.
    fn name(&mut self) -> Option<(String, bool)> {
        let mut name = String::new();
        let mut is_escaped = false;
        while let Some(c) = self.peek().filter(|&c| is_in_name(c)) {
            let literal = match c {
                '\\' if self.at_line_continuation() => break,
                '\\' => {
                    let Some(next) = self.rest().chars().nth(1) else { break };
                    is_escaped = true;
                    self.at.offset += 1;
                    next
                }
                _ => c,
            };
            name.push(literal);
            self.at.offset += literal.len_utf8();
        }
        (!name.is_empty()).then_some((name, is_escaped))
    }

    fn named(&mut self, name: String, is_escaped: bool, starts_word: bool) -> Result<Kind> {
        if starts_word && !self.rest().starts_with(":=") && self.eat(":") {
            return Ok(Kind::Label(name.into()));
        }
        Ok(match name.as_str() {
            _ if is_escaped => Kind::Name(name.into()),
            "if" => Kind::Keyword(Keyword::If),
            "and" => Kind::Keyword(Keyword::And),
            "or" => Kind::Keyword(Keyword::Or),
            "not" => Kind::Keyword(Keyword::Not),
            "print" => Kind::Keyword(Keyword::Print),
            "try" => Kind::Keyword(Keyword::Try),
            "catch" => Kind::Keyword(Keyword::Catch),
            "macro" => Kind::Keyword(Keyword::Macro),
            "external" => Kind::Keyword(Keyword::External),
            "Scheme" => self.foreign(Language::Scheme)?,
            "Lisp" => self.foreign(Language::Lisp)?,
            _ => Kind::Name(name.into()),
        })
    }

    fn foreign(&mut self, language: Language) -> Result<Kind> {
        let start = self.at.offset;
        self.at.offset = self.input.datum(language, start)?;
        Ok(Kind::Foreign(language, self.since(start)))
    }

    /// Reads what follows a `:`.
    fn declaration(&mut self) -> Result<Kind> {
        let exported = self.eat("|");
        let start = self.at.offset;
        if self.eat("(") {
            return Ok(Kind::Head { head: self.list(Bracket::Round, start)?, exported });
        }
        let is_atom = self.eat("%");
        Ok(match if self.at_number() { None } else { self.name() } {
            Some((name, _)) if is_atom => Kind::Atom { name: name.into(), exported },
            Some((name, _)) => Kind::Declare { name: name.into(), exported },
            None => Kind::Bad(Some("`:x` declares a variable, and `:(f :x) = ...` a function")),
        })
    }

    fn symbol(&mut self) -> Result<Kind> {
        if self.eat("\"") {
            return self.string().map(Kind::Symbol);
        }
        let part = match self.insertion()? {
            Some(part) => Some(part),
            None => self.name().map(|(name, _)| Part::Text(name)),
        };
        let remedy = "a string is written in double quotes, and a symbol as `'name`";
        Ok(part.map_or(Kind::Bad(Some(remedy)), |part| Kind::Symbol(vec![part])))
    }

    fn at_number(&self) -> bool {
        let rest = self.rest();
        rest.strip_prefix('.').unwrap_or(rest).starts_with(|c: char| c.is_ascii_digit())
    }

    fn number(&mut self) -> Kind {
        let is_digit = |c: char| c.is_ascii_digit();
        let is_alphanumeric = |c: char| c.is_ascii_alphanumeric();
        let is_hexadecimal = self.eat_before("0x", is_alphanumeric);
        self.skip_while(is_digit);
        if is_hexadecimal || self.eat_before("r", is_alphanumeric) {
            self.skip_while(is_alphanumeric);
        } else {
            if self.eat_before(".", is_digit) {
                self.skip_while(is_digit);
            }
            if ["e", "e-", "e+", "E", "E-", "E+"].iter().any(|e| self.eat_before(e, is_digit)) {
                self.skip_while(is_digit);
            }
            if self.peek().is_some_and(char::is_alphabetic) {
                return self.unit();
            }
        }
        if self.at_line_continuation() || !self.peek().is_some_and(is_in_name) {
            return Kind::Number;
        }
        self.name();
        Kind::Bad(Some("numbers are written as in `12`, `1.5`, `1e-3`, `0xFF` and `2r101`"))
    }

    fn unit(&mut self) -> Kind {
        loop {
            self.skip_while(char::is_alphabetic);
            if ["^", "^-"].iter().any(|power| self.eat_before(power, |c| c.is_ascii_digit())) {
                self.skip_while(|c| c.is_ascii_digit());
            }
            if !self.eat_before(".", char::is_alphabetic) {
                return Kind::Quantity;
            }
        }
    }

    fn eat_before(&mut self, prefix: &str, next: impl Fn(char) -> bool) -> bool {
        self.rest().strip_prefix(prefix).is_some_and(|after| after.starts_with(next))
            && self.eat(prefix)
    }

    fn at_file(&self) -> bool {
        let rest = self.rest();
        let is_word = |word| rest.strip_prefix(word).is_some_and(is_at_word_end);
        let is_operator = is_word("/") || is_word("/@") || rest.starts_with("/:=");
        let starts = ["/", "./", "../", "~/"].iter().any(|prefix| rest.starts_with(prefix));
        is_word(".") || is_word("..") || starts && !is_operator
    }
}

pub fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '.' | '\\')
}

fn ends_word(c: char) -> bool {
    c.is_whitespace() || c == ';' || is_closer(c)
}

fn is_at_word_end(text: &str) -> bool {
    text.chars().next().is_none_or(ends_word)
}
