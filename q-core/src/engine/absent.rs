//! Stands for Q until its front end is built.

use crate::raw::*;

pub static DIALECT: &dyn Dialect = &Absent;

struct Absent;

impl Dialect for Absent {
    fn name(&self) -> &'static str {
        "q"
    }
    fn manners(&self) -> Manners {
        Manners {
            family: "q",
            yes: Value::NIL,
            no: Value::FAIL,
            nothing: Value::NIL,
            reentrant: true,
        }
    }
    fn offers(&self, _: &str) -> bool {
        false
    }
    fn install(&self, _: &mut Runtime) -> Result<Hooks> {
        Err(Diagnostic::other("Q is not built yet"))
    }
    fn find(&self, _: &mut Runtime, _: Symbol, _: Search) -> Result<Option<Global>> {
        Ok(None)
    }
    fn fallback(&self, _: &mut Runtime, _: Global) -> Result<Option<Global>> {
        Ok(None)
    }
    fn names(&self, _: &Runtime, _: Global) -> Vec<String> {
        Vec::new()
    }
    fn show(&self, _: &Runtime, _: Value) -> String {
        String::new()
    }
}
