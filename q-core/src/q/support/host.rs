//! What Q does for a host: printing, and walking a lazy sequence.

use crate::q::data::force::{self, Braces};
use crate::q::data::print::Style;
use crate::q::data::*;
use crate::q::state::State;
use crate::raw::*;

#[builtin(name = "%print")]
pub async fn print(cx: &mut Caller, value: Kept) -> Result<Text> {
    force::deep(cx, value, Braces::Force).await?;
    let mut text = Text::default();
    crate::q::data::print::write(cx, &mut text, cx.get(value), Style::READABLE).map(|_| text)
}

/// The element at an index, or `EOF` past the end.
#[builtin(name = "%element")]
async fn element(cx: &mut Caller, sequence: Kept, index: usize) -> Result<Value> {
    Ok(force::item(cx, sequence, index).await?.unwrap_or(Value::EOF))
}

#[builtin(name = "%following")]
fn following(index: usize) -> usize {
    index + 1
}

/// See [`Dialect::enumerator`].
pub fn enumerator(cx: &mut Runtime) -> Result<Value> {
    if let Some(procedure) = cx.state::<State>().enumerator {
        return Ok(cx.get(procedure));
    }
    let mut ir = Ir::new(cx, None)?;
    let ([sequence, index, item], again) = ([(); 3].map(|()| ir.var()), ir.label());
    let (this, at) = (ir.local(item), ir.local(index));
    let next = ir.call_builtin(cx, &FOLLOWING, [at])?;
    let others = ir.continue_(again, [next]);
    let (each, none) = (ir.choose(this, others), ir.fail());
    let operands = [ir.local(item), ir.constant(cx, Value::EOF)?];
    let is_over = ir.prim(Prim::Eq, operands);
    let body = ir.branch(is_over, none, each);
    let operands = [sequence, index].map(|var| ir.local(var));
    let found = ir.call_builtin(cx, &ELEMENT, operands)?;
    let (body, zero) = (ir.let_([(item, found)], body), ir.constant(cx, Value::index(0))?);
    let body = ir.loop_(again, [(index, zero)], body);
    let clauses = vec![Clause { parameters: Parameters::exactly([sequence]), body }];
    let procedure = cx.compile_lambda(ir, Lambda { clauses, ..Lambda::default() })?;
    cx.state_mut::<State>().enumerator = Some(cx.root(procedure));
    Ok(procedure.into())
}
