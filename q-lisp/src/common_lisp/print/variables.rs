//! The variables that control the printer. Their cells are found once, as each print reads several.

use q_core::raw::number::Width;
use q_core::raw::*;

use crate::package::{self, LispSymbol};

#[derive(Clone, Copy)]
pub enum Variable {
    Array,
    Base,
    Case,
    Circle,
    Escape,
    Gensym,
    Length,
    Level,
    Lines,
    MiserWidth,
    Dispatch,
    Pretty,
    Radix,
    Readably,
    RightMargin,
    FloatFormat,
    /// How many lists, arrays and structures are open around the object being written.
    Depth,
    /// Under `*print-circle*`, what is known of the objects that have been met.
    Sharing,
}

const SPELLINGS: [&str; 18] = [
    "*print-array*",
    "*print-base*",
    "*print-case*",
    "*print-circle*",
    "*print-escape*",
    "*print-gensym*",
    "*print-length*",
    "*print-level*",
    "*print-lines*",
    "*print-miser-width*",
    "*print-pprint-dispatch*",
    "*print-pretty*",
    "*print-radix*",
    "*print-readably*",
    "*print-right-margin*",
    "*read-default-float-format*",
    "%*print-depth*",
    "%*sharing*",
];

/// The keywords of `write`. Each but the last binds the variable that has its index.
pub const WRITE_OPTIONS: [&str; 16] = [
    ":array",
    ":base",
    ":case",
    ":circle",
    ":escape",
    ":gensym",
    ":length",
    ":level",
    ":lines",
    ":miser-width",
    ":pprint-dispatch",
    ":pretty",
    ":radix",
    ":readably",
    ":right-margin",
    ":stream",
];

struct Cells(Vec<Root>);

pub fn install(cx: &mut Runtime) -> Result<()> {
    let cells = SPELLINGS.iter().map(|spelling| Ok(cx.root(package::special(cx, spelling)?)));
    let cells = cells.collect::<Result<_>>()?;
    cx.set_state(Cells(cells));
    for (variable, first) in [(Variable::Depth, Value::int(0)), (Variable::Sharing, Value::NIL)] {
        variable.cell(cx).set_note(cx, Value::TRUE);
        variable.cell(cx).provide(cx, first);
    }
    Ok(())
}

pub fn cell_at(cx: &Runtime, index: usize) -> Global {
    cx.get(cx.state::<Cells>().0[index]).as_global().expect("the root holds a global")
}

/// Whether integers and the text of strings are written with no regard to any variable.
#[inline]
pub fn are_plain(cx: &Runtime) -> bool {
    let cells = &cx.state::<Cells>().0;
    let value = |variable: Variable| cx.get(cells[variable as usize]).as_global()?.value();
    value(Variable::Base) == Some(Value::int(10))
        && [Variable::Pretty, Variable::Circle, Variable::Radix]
            .into_iter()
            .all(|it| value(it) == Some(Value::NIL))
}

impl Variable {
    pub fn cell(self, cx: &Runtime) -> Global {
        cell_at(cx, self as usize)
    }

    pub fn get(self, cx: &Runtime) -> Value {
        self.cell(cx).value().unwrap_or(Value::NIL)
    }

    pub fn is_set(self, cx: &Runtime) -> bool {
        cx.is_true(self.get(cx))
    }

    pub fn count(self, cx: &Runtime) -> Option<usize> {
        self.get(cx).as_index()
    }

    /// A count that `*print-readably*` overrules.
    pub fn limit(self, cx: &Runtime) -> Option<usize> {
        self.count(cx).filter(|_| !Variable::Readably.is_set(cx))
    }
}

/// Makes bindings, and gives their number for [`unbind`].
pub fn bind(cx: &mut Caller, bindings: &[(Variable, Value)]) -> Result<usize> {
    for (variable, value) in bindings {
        let cell = variable.cell(cx);
        cx.bind(cell, *value)?;
    }
    Ok(bindings.len())
}

pub fn unbind(cx: &mut Caller, count: usize) {
    (0..count).for_each(|_| cx.unbind());
}

/// Whether the variables ask for text that can be read back.
pub fn escapes(cx: &Runtime) -> bool {
    Variable::Escape.is_set(cx) || Variable::Readably.is_set(cx)
}

/// The width of floats that need no exponent marker.
pub fn default_width(cx: &Runtime) -> Result<Width> {
    let format: LispSymbol = argument(cx, &Variable::FloatFormat.get(cx))?;
    let is_double = matches!(&*format.spelling(cx), "double-float" | "long-float");
    Ok(if is_double { Width::Double } else { Width::Single })
}
