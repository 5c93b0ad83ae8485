//! What each character means to the reader, by the readtable, and the standard macro characters.

use q_core::raw::number::{Radix, Width};
use q_core::raw::*;

use super::backquote;
use super::sharpsign::Sharpsign;
use super::table::{CharType, Readtable};
use crate::package::{self, Package};
use crate::port::Port;
use crate::reader::{Syntax, Token, ends_inside, read_error};

/// The reader's variables, as they were when script code last ran.
pub struct Settings {
    table: Kept,
    package: Kept,
    pub base: Radix,
    pub width: Width,
    pub may_evaluate: bool,
    is_suppressed: bool,
    /// Whether a symbol's package, which need not exist yet, is passed over.
    pub ignores_packages: bool,
    follows_variables: bool,
}

impl Settings {
    /// The standard values of all but `*package*`.
    pub fn standard(cx: &Runtime, is_suppressed: bool) -> Settings {
        Settings {
            table: cx.keep(Readtable::standard(cx)),
            package: cx.keep(Package::current(cx)),
            base: Radix::DECIMAL,
            width: Width::Single,
            may_evaluate: true,
            is_suppressed,
            ignores_packages: false,
            follows_variables: false,
        }
    }

    /// For a form whose file has not run.
    pub fn outline(cx: &Runtime, is_suppressed: bool) -> Settings {
        Settings {
            may_evaluate: is_suppressed,
            ignores_packages: true,
            ..Settings::standard(cx, is_suppressed)
        }
    }

    pub fn current(cx: &Runtime) -> Result<Settings> {
        Ok(Settings {
            table: cx.keep(Readtable::current(cx)?),
            package: cx.keep(Package::current(cx)),
            base: Radix::new(argument(cx, &package::setting(cx, "*read-base*")?)?)?,
            width: super::super::print::default_width(cx)?,
            may_evaluate: cx.is_true(package::setting(cx, "*read-eval*")?),
            is_suppressed: cx.is_true(package::setting(cx, "*read-suppress*")?),
            ignores_packages: false,
            follows_variables: true,
        })
    }

    /// Takes in what script code has done to the variables.
    pub fn refresh(&mut self, cx: &Runtime) -> Result<()> {
        if self.follows_variables {
            *self = Settings::current(cx)?;
        }
        Ok(())
    }

    #[inline]
    pub fn table(&self, cx: &Runtime) -> Readtable {
        argument(cx, &cx.get(self.table)).expect("a readtable was kept")
    }

    pub fn package(&self, cx: &Runtime) -> Package {
        Package::of(cx.get(self.package)).expect("a package was kept")
    }
}

/// A call whose value is the next datum. If it gives no value there is none.
pub struct Request {
    pub function: Kept,
    pub arguments: Kept,
}

impl Request {
    pub fn new(cx: &Runtime, function: Value, arguments: &[Value]) -> Result<Request> {
        let arguments = cx.list(arguments.iter().copied())?;
        Ok(Request { function: cx.keep(function), arguments: cx.keep(arguments) })
    }
}

/// What a list or an operand is to become.
#[derive(Clone, Copy)]
pub enum Shape {
    List,
    /// A list of the symbol with this spelling and the operand.
    Wrapped(&'static str),
    Backquote,
    /// As `Wrapped`, but it leaves one backquote.
    Comma(&'static str),
    Sharpsign(Sharpsign),
}

pub struct LispSyntax {
    pub settings: Settings,
    /// The stream that a script asked to read, which may stand for the port that is read.
    pub named_stream: Option<Kept>,
    /// What closes the outermost list.
    pub delimiter: char,
    /// How many backquotes are open, less their commas.
    pub backquotes: usize,
    /// How many forms that a feature expression has ruled out are open.
    pub skipped: usize,
    /// How many feature expressions are open.
    pub features: usize,
}

impl LispSyntax {
    pub fn new(settings: Settings) -> LispSyntax {
        LispSyntax {
            settings,
            named_stream: None,
            delimiter: ')',
            backquotes: 0,
            skipped: 0,
            features: 0,
        }
    }

    /// What script code is told that the reader is reading.
    pub fn stream(&self, cx: &Runtime, port: Port) -> Port {
        self.named_stream.map_or(port, |named| Port::kept(cx, named))
    }

    /// Whether text is only being passed over.
    pub fn is_suppressed(&self) -> bool {
        self.features == 0 && (self.settings.is_suppressed || self.skipped > 0)
    }

    /// Does what the standard macro character `which` does. `c` is the character that was read.
    pub fn standard_macro(
        &mut self,
        cx: &mut Runtime,
        port: Port,
        which: char,
        c: char,
    ) -> Result<Token<Self>> {
        Ok(match which {
            '(' => Token::Open(Shape::List),
            ')' => Token::Close,
            '\'' => Token::Prefix(Shape::Wrapped("quote")),
            '"' => Token::Datum(self.string(cx, port, c)?),
            ';' => {
                port.take_while(cx, |c| c != '\n')?;
                port.eat(cx, '\n').map(|_| Token::Nothing)?
            }
            '`' => {
                self.backquotes += 1;
                Token::Prefix(Shape::Backquote)
            }
            ',' => self.comma(cx, port)?,
            _ => self.dispatch(cx, port, c)?,
        })
    }

    fn comma(&mut self, cx: &mut Runtime, port: Port) -> Result<Token<Self>> {
        let splices = port.eat(cx, '@')? || port.eat(cx, '.')?;
        let marker = if splices { backquote::SPLICE } else { backquote::UNQUOTE };
        if self.backquotes > 0 {
            self.backquotes -= 1;
            Ok(Token::Prefix(Shape::Comma(marker)))
        } else if self.is_suppressed() {
            Ok(Token::Prefix(Shape::Wrapped(marker)))
        } else {
            Err(read_error("a comma may stand only inside a backquote")
                .with_help("items are separated by blanks, not commas"))
        }
    }

    fn string(&self, cx: &mut Runtime, port: Port, quote: char) -> Result<Value> {
        let (table, mut text) = (self.settings.table(cx), String::new());
        let next = |cx: &mut Runtime| port.read_char(cx)?.ok_or_else(|| ends_inside("a string"));
        loop {
            let plain = {
                let (type_of, rest) = (table.types(cx), port.rest(cx));
                let is_special = |c| c == quote || type_of(c) == CharType::SingleEscape;
                &rest[..rest.find(is_special).unwrap_or(rest.len())]
            };
            cx.charge(1 + plain.len() / 8)?;
            cx.reserve(text.len() + plain.len())?;
            text.push_str(plain);
            let length = plain.len();
            port.advance(cx, length)?;
            match next(cx)? {
                c if c == quote => return Ok(cx.string(&text)?.into()),
                c if table.type_of(cx, c) == CharType::SingleEscape => text.push(next(cx)?),
                c => text.push(c),
            }
        }
    }

    fn dispatch(&mut self, cx: &mut Runtime, port: Port, first: char) -> Result<Token<Self>> {
        let digits = port.take_while(cx, |c| c.is_ascii_digit())?;
        let second = port.read_char(cx)?.ok_or_else(|| ends_inside("a dispatching macro"))?;
        let number = digits.parse().ok().and_then(Value::fixnum).and_then(Value::as_index);
        if number.is_none() && !digits.is_empty() && !self.is_suppressed() {
            return Err(read_error(format!("the number after {first} is too large")));
        }
        let meaning = self.settings.table(cx).dispatched(cx, first, second)?;
        if let Some(which) = meaning.as_char() {
            return self.sharpsign(cx, port, which, number);
        }
        if !meaning.is_nil() {
            let number = number.map_or(Value::NIL, Value::index);
            let arguments = [self.stream(cx, port).into(), Value::char(second), number];
            return Request::new(cx, meaning, &arguments).map(Token::Stop);
        }
        if self.is_suppressed() && !matches!(second, '<' | ')') && !self.is_whitespace(cx, second) {
            return Ok(Token::Nothing);
        }
        if second == ')' {
            port.unread_char(cx);
        }
        let error =
            read_error(format!("{first}{} has no meaning to the reader", second.escape_debug()));
        Err(match (first, second) {
            ('#', 't' | 'f' | 'T' | 'F') => error.with_help("true is T, and false is NIL"),
            ('#', ' ') => error.with_help("a comment starts with ;"),
            _ => error,
        })
    }
}

impl Syntax for LispSyntax {
    type Form = Shape;
    type Request = Request;

    const PROMPT: &'static str = "* ";
    const REUSES_LABELS: bool = false;

    fn is_whitespace(&self, cx: &Runtime, c: char) -> bool {
        self.settings.table(cx).type_of(cx, c) == CharType::Whitespace
    }

    fn token(
        &mut self,
        cx: &mut Runtime,
        port: Port,
        c: char,
        depth: usize,
    ) -> Result<Token<Self>> {
        if depth == 1 && self.delimiter != ')' && c == self.delimiter {
            return Ok(Token::Close);
        }
        let table = self.settings.table(cx);
        if !table.type_of(cx, c).is_macro() {
            port.unread_char(cx);
            return self.atom(cx, port);
        }
        let meaning = table.meaning(cx, c);
        match meaning.as_char() {
            Some(')') if depth == 1 && self.delimiter != ')' => {
                Err(read_error(format!("expected {} before this {c}", self.delimiter)))
            }
            Some(which) => self.standard_macro(cx, port, which, c),
            None if meaning.as_table().is_some() => self.dispatch(cx, port, c),
            None => Request::new(cx, meaning, &[self.stream(cx, port).into(), Value::char(c)])
                .map(Token::Stop),
        }
    }

    fn finish(&mut self, cx: &mut Runtime, shape: Shape, datum: Value) -> Result<Token<Self>> {
        let wrapped = |cx: &Runtime, spelling| cx.list([package::symbol(cx, spelling)?, datum]);
        Ok(Token::Datum(match shape {
            Shape::List => datum,
            Shape::Wrapped(spelling) => wrapped(cx, spelling)?,
            Shape::Comma(marker) => {
                self.backquotes += 1;
                wrapped(cx, marker)?
            }
            Shape::Backquote => {
                self.backquotes = self.backquotes.saturating_sub(1);
                if self.is_suppressed() { datum } else { backquote::expand(cx, datum)? }
            }
            Shape::Sharpsign(sharpsign) => return self.finish_sharpsign(cx, sharpsign, datum),
        }))
    }
}
