//! `tagbody` and `go`, as blocks and one loop.
//!
//! The tags cut the body into segments. A jump forward exits a block that ends where its target
//! starts. The segments that jumps back may repeat are one loop. If they all go to its start it
//! has no variable; otherwise its variable tells which segment to skip to.

use std::collections::BTreeMap;
use std::ops::Range;

use q_core::raw::*;

use super::Lowering;
use super::scope::{Binding, Namespace};
use crate::common_lisp::syntax::malformed;
use crate::package::LispSymbol;

#[derive(Default)]
pub struct Tagbody {
    /// The segment that is being lowered.
    current: usize,
    /// By segment, the block that ends where it starts, and the first segment that exits it.
    forward: BTreeMap<usize, (Label, usize)>,
    /// By segment, the block after which the loop goes back to it. A closure can exit a block, but
    /// cannot continue a loop.
    backward: BTreeMap<usize, Label>,
    /// The segments that end by going back, each with its target.
    closing: BTreeMap<usize, usize>,
    /// The last segment that goes back.
    last_repeated: usize,
}

impl Lowering<'_> {
    pub(super) async fn tagbody(&mut self, form: Kept) -> Result<Expr> {
        let (mark, depth) = (self.mark(), self.tagbodies.len());
        let segments = self.declare_tags(form, depth)?;
        self.tagbodies.push(Tagbody::default());
        let mut exprs = Vec::new();
        for (index, mut statements) in segments.into_iter().enumerate() {
            let target =
                statements.last().map_or(Ok(None), |last| self.plain_target(*last, depth))?;
            let tagbody = &mut self.tagbodies[depth];
            tagbody.current = index;
            if let Some(target) = target.filter(|target| *target <= index) {
                statements.pop();
                tagbody.closing.insert(index, target);
                tagbody.last_repeated = index;
            }
            exprs.push(self.sequence(&statements).await?);
        }
        self.restore(mark);
        let mut tagbody = self.tagbodies.remove(depth);
        let mut segments: Vec<_> = exprs.into_iter().enumerate().collect();
        if let Some(repeated) = tagbody.repeated() {
            let inner = segments.drain(repeated.clone()).collect();
            segments.insert(repeated.start, (repeated.start, self.repeat(&mut tagbody, inner)?));
        }
        let steps = [self.chain(&tagbody, segments)?, self.constant(Value::NIL)?];
        Ok(self.ir.seq(steps))
    }

    /// Gives the statements of each segment.
    fn declare_tags(&mut self, form: Kept, depth: usize) -> Result<Vec<Vec<Kept>>> {
        let (mut segments, mut statements) = (Vec::new(), Vec::new());
        for item in self.operands(form, 0, None)? {
            let value = self.cx.get(item);
            if value.as_pair().is_some() {
                statements.push(item);
            } else if value.is(LispSymbol::KINDS.union(Kinds::INTEGER)) {
                segments.push(std::mem::take(&mut statements));
                let name = self.tag_name(item)?;
                self.declare(Namespace::Tag, name, Binding::Tag(depth, segments.len()))?;
            } else {
                return Err(malformed(self.cx, "a tag or a compound form", value));
            }
        }
        segments.push(statements);
        Ok(segments)
    }

    /// The scope knows names by address, so the first of some equal bignums stands for them all.
    fn tag_name(&mut self, tag: impl Held) -> Result<Value> {
        let tag = self.cx.get(tag);
        if tag.kind() != Kind::Bignum {
            return Ok(tag);
        }
        charge_for_number(self.cx, tag)?;
        let known =
            *self.scope.large_tags.get_or_insert_with(|| self.cx.keep(self.cx.table(Value::NIL)));
        let known: Table = argument(self.cx, &self.cx.get(known))?;
        let first = known.get(self.cx, tag).unwrap_or(tag);
        known.insert(self.cx, first, first).map(|()| first)
    }

    fn tag_binding(&mut self, tag: impl Held) -> Result<Option<Binding>> {
        self.tag_name(tag).map(|name| self.binding(Namespace::Tag, name))
    }

    /// The segment that a statement goes to, if it is a `go` to a tag of this tagbody.
    fn plain_target(&mut self, statement: Kept, depth: usize) -> Result<Option<usize>> {
        let tag = self.cx.get(statement).list_items().nth(1);
        let is_go = self.operator(statement)? == "go"
            && proper_len(self.cx, self.cx.get(statement))? == Some(2);
        let Some(tag) = tag.filter(|_| is_go) else { return Ok(None) };
        Ok(match self.tag_binding(tag)? {
            Some(Binding::Tag(owner, target)) if owner == depth => Some(target),
            _ => None,
        })
    }

    pub(super) fn go(&mut self, form: Kept) -> Result<Expr> {
        let [tag] = self.exactly(form)?;
        let Some(Binding::Tag(depth, target)) = self.tag_binding(tag)? else {
            let tag = self.cx.show(self.cx.get(tag));
            return Err(Diagnostic::syntax(format!("there is no tag {tag} here")));
        };
        let (tagbody, fresh) = (&mut self.tagbodies[depth], self.ir.label());
        let label = if target > tagbody.current {
            tagbody.forward.entry(target).or_insert((fresh, tagbody.current)).0
        } else {
            tagbody.last_repeated = tagbody.current;
            *tagbody.backward.entry(target).or_insert(fresh)
        };
        self.jump(label)
    }

    fn jump(&mut self, label: Label) -> Result<Expr> {
        let nothing = self.constant(Value::NIL)?;
        Ok(self.ir.exit(label, nothing))
    }

    /// Runs segments in order. A jump to the first is the business of the caller.
    fn chain(&mut self, tagbody: &Tagbody, segments: Vec<(usize, Expr)>) -> Result<Expr> {
        let mut steps = Vec::new();
        for (index, segment) in segments {
            if let Some((label, _)) = tagbody.forward.get(&index).filter(|_| !steps.is_empty()) {
                let earlier = self.join(steps)?;
                steps = vec![self.ir.block(*label, earlier)];
            }
            steps.push(segment);
        }
        self.join(steps)
    }

    fn repeat(&mut self, tagbody: &mut Tagbody, mut segments: Vec<(usize, Expr)>) -> Result<Expr> {
        let (again, done, start) = (self.ir.label(), self.ir.label(), segments[0].0);
        let mut skips: Vec<_> = tagbody.targets().filter(|target| *target != start).collect();
        skips.sort_unstable();
        skips.dedup();
        let selector = (!skips.is_empty()).then(|| self.ir.var());
        let go_back = |this: &mut Self, target: usize| {
            let value = selector.map(|_| this.constant(Value::index(target))).transpose()?;
            Ok::<_, Diagnostic>(this.ir.continue_(again, value.as_slice()))
        };
        for (index, segment) in &mut segments {
            if let Some(target) = tagbody.closing.get(index) {
                let steps = [*segment, go_back(self, *target)?];
                *segment = self.ir.seq(steps);
            }
        }
        let mut bindings = Vec::new();
        if let Some(selector) = selector {
            bindings.push((selector, self.constant(Value::index(start))?));
            let steps = [self.select(tagbody, selector, &skips)?, segments[0].1];
            segments[0].1 = self.ir.seq(steps);
        }
        let mut body = self.chain(tagbody, segments)?;
        if !tagbody.backward.is_empty() {
            let steps = [body, self.jump(done)?];
            body = self.ir.seq(steps);
        }
        for (target, label) in &tagbody.backward {
            let steps = [self.ir.block(*label, body), go_back(self, *target)?];
            body = self.ir.seq(steps);
        }
        let body = self.ir.loop_(again, bindings, body);
        Ok(self.ir.block(done, body))
    }

    /// Jumps forward to whichever of the segments the selector names.
    fn select(&mut self, tagbody: &mut Tagbody, selector: Var, targets: &[usize]) -> Result<Expr> {
        let mut otherwise = self.constant(Value::NIL)?;
        for target in targets {
            let (label, _) = *tagbody.forward.entry(*target).or_insert((self.ir.label(), 0));
            let operands = [self.ir.local(selector), self.constant(Value::index(*target))?];
            let (test, jump) = (self.ir.prim(Prim::Eq, operands), self.jump(label)?);
            otherwise = self.ir.branch(test, jump, otherwise);
        }
        Ok(otherwise)
    }
}

impl Tagbody {
    /// The segments that are gone back to.
    fn targets(&self) -> impl Iterator<Item = usize> {
        self.backward.keys().chain(self.closing.values()).copied()
    }

    /// The segments of the loop. Nothing may jump into its middle, so it may have to start early.
    fn repeated(&self) -> Option<Range<usize>> {
        let (start, end) = (self.targets().min()?, self.last_repeated + 1);
        let is_entered = self.forward.range(start + 1..end).any(|(_, (_, source))| *source < start);
        Some(if is_entered { 0..end } else { start..end })
    }
}
