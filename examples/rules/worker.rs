//! One thread's engines. An engine is used by one thread at a time, so each worker has its own.

use std::collections::HashMap;
use std::sync::Arc;

use crate::catalog::Rules;
use crate::order::{Order, Verdict};
use crate::rule::{Instance, Rule};

#[derive(Default)]
pub struct Worker {
    /// By name, with the version of the rule that each was made from.
    running: HashMap<String, (Arc<Rule>, Instance)>,
}

impl Worker {
    pub fn judge(&mut self, order: &Order, rules: &Rules) -> Verdict {
        self.running.retain(|name, (own, _)| {
            matches!(rules.get(name), Some(Ok(latest)) if Arc::ptr_eq(own, latest))
        });
        let mut verdict = Verdict { id: order.id, ..Verdict::default() };
        for (name, rule) in rules {
            let check = |rule| self.check(&rule, order).map_err(|error| error.to_string());
            match rule.clone().and_then(check) {
                Ok(objection) => {
                    verdict.objections.extend(objection.map(|why| (name.clone(), why)))
                }
                Err(error) => drop(verdict.errors.insert(name.clone(), error)),
            }
        }
        verdict.accepted = verdict.objections.is_empty() && verdict.errors.is_empty();
        verdict
    }

    /// An engine survives an error, but the rule's own data may be half changed. So one that has
    /// had an error is dropped, and the next order gets a new one.
    fn check(&mut self, rule: &Arc<Rule>, order: &Order) -> q_lang::Result<Option<String>> {
        let mut instance = match self.running.remove(&rule.name) {
            Some((_, instance)) => instance,
            None => rule.start()?,
        };
        let objection = instance.check(order)?;
        self.running.insert(rule.name.clone(), (Arc::clone(rule), instance));
        Ok(objection)
    }
}
