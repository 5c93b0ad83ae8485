//! One rule in its sandbox. All of the service's dealings with Q are here.

use std::io;
use std::time::Duration;

use q_lang::{Dialect, Engine, Func, IntoValue, Limits, Result, Serde, Value};

use crate::order::Order;

/// For loading a rule, and for each order. Steps repeat exactly, so it is they that should stop a
/// rule; the time is for a machine that is overloaded.
const LIMITS: Limits =
    Limits::new().steps(2_000_000).time(Duration::from_secs(5)).bytes(8 << 20).depth(10_000);

/// The text of a rule, which all workers share.
#[derive(PartialEq)]
pub struct Rule {
    pub name: String,
    pub dialect: Dialect,
    pub source: String,
}

/// A rule in an engine of its own, which costs some tens of kilobytes.
pub struct Instance {
    engine: Engine,
    check: Func<(Value,), Option<String>>,
}

impl Rule {
    pub fn start(&self) -> Result<Instance> {
        let builder = Engine::builder().limits(LIMITS).stdout(io::sink()).stderr(io::sink());
        let mut engine = builder.build()?;
        engine.register("stock", stock)?;
        engine.eval_named::<()>(self.dialect, &self.name, &self.source)?;
        let check = engine.get(self.dialect, "check")?;
        Ok(Instance { engine, check })
    }
}

impl Instance {
    /// The rule's objection, if it has one.
    pub fn check(&mut self, order: &Order) -> Result<Option<String>> {
        let order = Serde(order).into_value(&mut self.engine)?;
        self.check.call(&mut self.engine, (order,))
    }
}

/// Where a real service would ask its warehouse. An error is raised in the rule that asked.
fn stock(sku: &str) -> Result<u32, String> {
    match sku {
        "lamp" => Ok(12),
        "desk" => Ok(3),
        _ => Err(format!("there is no product {sku:.40}")),
    }
}
