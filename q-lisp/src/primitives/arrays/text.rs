//! The characters of a string, whether it is simple or has a header.

use q_core::raw::*;

use super::{Array, Elements, HEADER};

/// The active characters of any of Lisp's strings. They are shared with it.
#[inline]
pub fn characters(cx: &Runtime, value: Value) -> Option<Str> {
    value.as_string().or_else(|| {
        let array = Array::behind(value.as_object(&HEADER)?).filter(|array| array.is_string())?;
        let part = array.start..array.start + array.len();
        match array.elements {
            Elements::Characters(string) if part.end <= string.len() => {
                Some(string.slice(cx, part))
            }
            _ if part.is_empty() => cx.string("").ok(),
            _ => None,
        }
    })
}

/// A parameter that takes any of Lisp's strings. See [`characters`].
#[derive(Clone, Copy)]
pub struct Text(pub Str);

impl FromArgument<'_> for Text {
    const EXPECTED: &'static str = "a string";

    #[inline]
    fn from_argument(cx: &Runtime, value: &Value) -> Option<Text> {
        characters(cx, *value).map(Text)
    }
}

impl Text {
    /// A copy. It is paid for even if a limit is met, which the VM's next check then reports.
    pub fn owned(self, cx: &Runtime) -> String {
        charge_pass(cx, self.0.len()).ok();
        self.0.text(cx).into_owned()
    }
}
