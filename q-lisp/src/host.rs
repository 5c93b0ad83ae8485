//! Lisp's reader and packages, for hosts.
//!
//! Names here are Lisp's own, as `symbol-name` gives them, so `"AREA"` is what source text spells
//! `area`. Each call does what the standard function of the same purpose does, and gives its errors.
//! Those of the reader work on the current `*readtable*`.

use q_core::{Context, FromValue, HostFunction, IntoValue, Result, Value};

use crate::Lisp;
use crate::package::flip_case;

/// Calls a standard function or one of the library's, whatever package and readtable are current.
fn call<T: FromValue>(cx: &mut Context, name: &str, arguments: &[&Value]) -> Result<T> {
    let (intern, funcall): (Value, Value) = (cx.get(Lisp, "intern")?, cx.get(Lisp, "funcall")?);
    let place = [name.into_value(cx)?, "Q-INT".into_value(cx)?];
    let mut all = vec![cx.call(&intern, &place)?];
    all.extend(arguments.iter().copied().cloned());
    cx.call(&funcall, &all)
}

/// Reads the first datum of a text, and does not evaluate it.
pub fn read<T: FromValue>(cx: &mut Context, text: &str) -> Result<T> {
    let text = text.into_value(cx)?;
    call(cx, "READ-FROM-STRING", &[&text])
}

/// Has the reader call a closure when it meets a character, which then also ends any token.
///
/// The closure gives the datum that was read, or `None` if the text counts as a comment.
pub fn set_macro_character<T: IntoValue>(
    cx: &mut Context,
    character: char,
    closure: impl Fn(&mut Context, &Stream) -> Result<Option<T>> + Send + 'static,
) -> Result<()> {
    let function = reader_macro(cx, move |cx, stream, _| closure(cx, stream))?;
    let character = character.into_value(cx)?;
    call(cx, "%HOST-MACRO-CHARACTER", &[&character, &function])
}

/// Has the reader call a closure when it meets `second` after `first`, which is usually `#`.
/// If `first` is no macro character, it becomes a dispatching one.
///
/// The closure is as for [`set_macro_character`], and also takes any number between the two.
pub fn set_dispatch_macro_character<T: IntoValue>(
    cx: &mut Context,
    first: char,
    second: char,
    closure: impl Fn(&mut Context, &Stream, Option<usize>) -> Result<Option<T>> + Send + 'static,
) -> Result<()> {
    let function = reader_macro(cx, closure)?;
    let (first, second) = (first.into_value(cx)?, second.into_value(cx)?);
    call(cx, "%HOST-DISPATCH-CHARACTER", &[&first, &second, &function])
}

fn reader_macro<T: IntoValue>(
    cx: &mut Context,
    closure: impl Fn(&mut Context, &Stream, Option<usize>) -> Result<Option<T>> + Send + 'static,
) -> Result<Value> {
    cx.function("reader macro", Some(2), move |cx, arguments| {
        let number = FromValue::from_value(arguments[1].clone(), cx)?;
        let datum = closure(cx, &Stream(arguments[0].clone()), number)?;
        datum.into_iter().map(|datum| datum.into_value(cx)).collect::<Result<Vec<_>>>()
    })
}

/// The text that follows a macro character.
#[derive(Debug)]
pub struct Stream(Value);

impl Stream {
    /// Reads a character, or gives `None` at the end.
    pub fn read_char(&self, cx: &mut Context) -> Result<Option<char>> {
        self.next_char(cx, true)
    }

    /// The next character, which stays unread.
    pub fn peek_char(&self, cx: &mut Context) -> Result<Option<char>> {
        self.next_char(cx, false)
    }

    fn next_char(&self, cx: &mut Context, consumes: bool) -> Result<Option<char>> {
        let consumes = consumes.into_value(cx)?;
        call(cx, "%HOST-NEXT-CHARACTER", &[&self.0, &consumes])
    }

    /// Reads a datum, as part of the one that is being read.
    pub fn read<T: FromValue>(&self, cx: &mut Context) -> Result<T> {
        call(cx, "%HOST-READ", &[&self.0])
    }

    /// Reads a list of the data up to a character, which should be a macro character.
    pub fn read_delimited_list<T: FromValue>(
        &self,
        cx: &mut Context,
        delimiter: char,
    ) -> Result<T> {
        let delimiter = delimiter.into_value(cx)?;
        call(cx, "%HOST-READ-LIST", &[&delimiter, &self.0])
    }
}

/// A package, which stays alive while the host holds it.
#[derive(Clone, Debug)]
pub struct Package(Value);

impl Package {
    /// Makes a package that uses no other. It is an error if the name is taken.
    pub fn new(cx: &mut Context, name: &str) -> Result<Package> {
        let name = name.into_value(cx)?;
        call(cx, "MAKE-PACKAGE", &[&name]).map(Package)
    }

    /// The package with a name or nickname. It is an error if there is none.
    pub fn named(cx: &mut Context, name: &str) -> Result<Package> {
        let name = name.into_value(cx)?;
        call(cx, "%PACKAGE", &[&name]).map(Package)
    }

    /// Makes this package inherit the external symbols of another.
    pub fn use_package(&self, cx: &mut Context, other: &Package) -> Result<()> {
        call(cx, "USE-PACKAGE", &[&other.0, &self.0])
    }

    /// The symbol that has a name here, which is made if there is none.
    pub fn intern(&self, cx: &mut Context, name: &str) -> Result<Value> {
        let name = name.into_value(cx)?;
        call(cx, "INTERN", &[&name, &self.0])
    }

    /// Interns a symbol, makes it external, and gives it.
    pub fn export(&self, cx: &mut Context, name: &str) -> Result<Value> {
        let name = name.into_value(cx)?;
        call(cx, "%HOST-EXPORT", &[&name, &self.0])
    }

    /// Exports a symbol whose function is a closure, of any kind that [`Context::register`] takes.
    pub fn define<Types, R: IntoValue + 'static>(
        &self,
        cx: &mut Context,
        name: &str,
        closure: impl HostFunction<Types, R>,
    ) -> Result<()> {
        let function = closure.into_function(cx, &flip_case(name), R::into_value)?;
        let name = name.into_value(cx)?;
        call(cx, "%HOST-DEFINE", &[&name, &self.0, &function])
    }
}

impl IntoValue for &Package {
    fn into_value(self, _: &mut Context) -> Result<Value> {
        Ok(self.0.clone())
    }
}
