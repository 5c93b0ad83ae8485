//! Code as a value: what macros take and give.

use super::resolve;
use crate::q::read::Fragment;
use crate::raw::*;

static EXPRESSION: Class = Class::new("expression");

pub fn expression(cx: &Runtime, fragment: Fragment) -> Result<Value> {
    let size = fragment.size();
    let expression = cx.object_with(&EXPRESSION, [], fragment);
    expression.set_data_size(cx, size)?;
    Ok(expression.into())
}

pub fn fragment(cx: &Runtime, value: Value) -> Option<&Fragment> {
    resolve(value).as_object(&EXPRESSION).map(|expression| expression.data(cx))
}
