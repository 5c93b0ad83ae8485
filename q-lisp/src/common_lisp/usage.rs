//! The shapes of the special operators, and of the macros that are written in Rust.

/// Each name, what follows it in a correct form, and what it does unless a builtin says that.
const FORMS: &[(&str, &str, &str)] = &[
    ("and", "form ...", ""),
    ("block", "name form ...", "Evaluates the forms, which `return-from` may leave."),
    ("case", "key ((datum ...) form ...) ... [(t form ...)]", ""),
    ("catch", "tag form ...", "Evaluates the forms, which a `throw` to the tag leaves."),
    ("cond", "(test form ...) ...", ""),
    ("decf", "place [amount]", "Subtracts from the number in a place."),
    ("defconstant", "name value [documentation]", ""),
    ("define-compiler-macro", "name (parameter ...) form ...", ""),
    ("defmacro", "name (parameter ...) form ...", ""),
    ("defparameter", "name value [documentation]", ""),
    ("defun", "name (parameter ...) form ...", ""),
    ("defvar", "name [value [documentation]]", ""),
    ("destructuring-bind", "(parameter ...) list form ...", ""),
    ("do", "((variable first [step]) ...) (end-test result ...) form ...", ""),
    ("do*", "((variable first [step]) ...) (end-test result ...) form ...", ""),
    ("dolist", "(variable list [result]) form ...", ""),
    ("dotimes", "(variable count [result]) form ...", ""),
    ("eval-when", "(situation ...) form ...", "Says when top-level forms are evaluated."),
    ("flet", "((name (parameter ...) form ...) ...) form ...", "Defines local functions."),
    ("function", "name", "Gives the function of a name or a lambda expression, as #' does."),
    ("go", "tag", "Jumps to a tag of an enclosing `tagbody`."),
    ("if", "test then [else]", "Evaluates one of two forms; `progn` joins several into one."),
    ("in-package", "name", ""),
    ("incf", "place [amount]", "Adds to the number in a place."),
    (
        "labels",
        "((name (parameter ...) form ...) ...) form ...",
        "Defines recursive local functions.",
    ),
    ("lambda", "(parameter ...) form ...", ""),
    ("let", "((variable value) ...) form ...", "Binds variables together."),
    ("let*", "((variable value) ...) form ...", "Binds variables in turn."),
    (
        "load-time-value",
        "form [read-only]",
        "Evaluates a form once, when it is compiled or loaded.",
    ),
    ("locally", "declaration ... form ...", "Evaluates the forms under declarations."),
    ("macrolet", "((name (parameter ...) form ...) ...) form ...", "Defines local macros."),
    ("multiple-value-bind", "(variable ...) values form ...", ""),
    (
        "multiple-value-call",
        "function form ...",
        "Calls a function on all the values of the forms.",
    ),
    ("multiple-value-list", "form", ""),
    ("multiple-value-prog1", "first form ...", "Evaluates all, and gives the values of the first."),
    ("or", "form ...", ""),
    ("pop", "place", "Removes the first element of the list in a place, and gives it."),
    ("prog1", "first form ...", ""),
    ("progn", "form ...", "Evaluates the forms in turn, and gives the values of the last."),
    ("progv", "symbols values form ...", "Binds special variables that are named at run time."),
    ("psetq", "variable value ...", ""),
    ("push", "item place", "Adds an item to the front of the list in a place."),
    ("quote", "datum", "Gives a datum unevaluated, as ' does."),
    ("return", "[value]", ""),
    ("return-from", "name [value]", "Leaves an enclosing block or function."),
    ("setf", "place value ...", "Stores values in places, such as x or (car x)."),
    ("setq", "variable value ...", "Assigns variables."),
    ("symbol-macrolet", "((name expansion) ...) form ...", "Makes symbols stand for forms."),
    ("tagbody", "tag-or-form ...", "Evaluates forms among tags, to which `go` jumps."),
    ("the", "type form", "Gives the values of a form, and declares their type."),
    ("throw", "tag value", "Leaves the innermost `catch` of the tag."),
    ("unless", "test form ...", ""),
    ("unwind-protect", "form cleanup ...", "Evaluates the cleanups however the form is left."),
    ("when", "test form ...", ""),
];

/// What follows an operator in a correct form, and what it does.
pub fn of(spelling: &str) -> Option<(&'static str, &'static str)> {
    FORMS.iter().find(|(name, ..)| *name == spelling).map(|&(_, usage, doc)| (usage, doc))
}

#[cfg(test)]
mod tests {
    use crate::common_lisp::{lower, macros};

    #[test]
    fn each_operator_has_a_usage_and_one_description() {
        let all = macros::spellings().chain(lower::SPECIAL_OPERATORS.iter().copied());
        for name in all.filter(|name| !name.starts_with('%')) {
            let (_, doc) = super::of(name).expect(name);
            assert_eq!(doc.is_empty(), macros::docstrings::of(name).is_some(), "{name}");
        }
    }
}
