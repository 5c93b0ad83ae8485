//! The directives that hand the stream to script code: functions and logical blocks.

use std::sync::Arc;

use q_core::raw::*;

use super::super::library;
use super::Flow;
use super::arguments::{Arguments, Parameters};
use super::output::Output;
use super::parse::{Block, Directive, Piece, mistake};
use crate::package::{Known, Package};

/// Its data is the pieces of a logical block's body.
static BODY: Class = Class::new("format-body");

impl Output {
    /// Calls a function that stands for a control string.
    pub(super) async fn call_control(
        &mut self,
        cx: &mut Caller,
        function: Kept,
        arguments: &mut Arguments,
    ) -> Result<Flow> {
        let (port, given) = (self.port(cx)?, arguments.remaining(cx)?);
        let all = cx.keep(cx.cons(cx.get(port), arguments.rest(cx)));
        let unused = cx.call(function, cx.get(all).list_items()).await?;
        let used = given.saturating_sub(proper_len(cx, unused)?.unwrap_or(0));
        arguments.go_to(cx, Some(arguments.next + used)).map(|()| Flow::Done)
    }

    /// `~/`.
    pub(super) async fn call_named(
        &mut self,
        cx: &mut Caller,
        directive: &Directive,
        parameters: &Parameters,
        object: Kept,
    ) -> Result<()> {
        let (function, port) = (function_named(cx, &directive.name)?, self.port(cx)?);
        let all = {
            let (colon, at) = (cx.truth(directive.colon), cx.truth(directive.at));
            let others = parameters.0.iter().map(|parameter| parameter.value(cx));
            cx.keep(cx.list([cx.get(port), cx.get(object), colon, at].into_iter().chain(others))?)
        };
        cx.call(function, cx.get(all).list_items()).await.map(drop)
    }

    /// Whether a logical block may take another argument. If not, its end has been written.
    pub(super) async fn may_pop(&mut self, cx: &mut Caller, arguments: &Arguments) -> Result<bool> {
        let (port, function) = (self.port(cx)?, kept_function(cx, "%may-pop")?);
        let count = arguments.next;
        let may =
            cx.call(function, [cx.get(port), arguments.rest(cx), Value::index(count)]).await?;
        Ok(cx.is_true(may))
    }

    /// `~<...~:>`.
    pub(super) async fn logical_block(
        &mut self,
        cx: &mut Caller,
        block: &Block,
        arguments: &mut Arguments,
    ) -> Result<Flow> {
        if arguments.is_block && !block.takes_rest && !self.may_pop(cx, arguments).await? {
            return Ok(Flow::BlockStopped);
        }
        let (port, function) = (self.port(cx)?, kept_function(cx, "%call-with-block")?);
        let all = {
            let list =
                if block.takes_rest { arguments.take_rest(cx)? } else { arguments.take(cx)? };
            charge_pass(cx, block.prefix.len() + block.suffix.len())?;
            let (prefix, suffix) = (cx.string(&block.prefix)?.into(), cx.string(&block.suffix)?);
            let body = cx.object_with(&BODY, [], Arc::clone(&block.body));
            let body = cx.closure(&RUN_BODY, &[body.into()])?.into();
            let is_per_line = cx.truth(block.is_per_line);
            cx.keep(cx.list([cx.get(port), list, prefix, is_per_line, suffix.into(), body])?)
        };
        cx.call(function, cx.get(all).list_items()).await.map(|_| Flow::Done)
    }
}

fn kept_function(cx: &mut Runtime, spelling: &'static str) -> Result<Kept> {
    let function = library::function(cx, spelling)?;
    Ok(cx.keep(function))
}

/// A name with no package is in `COMMON-LISP-USER`.
fn function_named(cx: &mut Runtime, whole: &str) -> Result<Kept> {
    charge_pass(cx, whole.len())?;
    let (package, name) = match whole.split_once(':') {
        Some((prefix, name)) => {
            (Package::named(cx, prefix)?, name.strip_prefix(':').unwrap_or(name))
        }
        None => (Some(Package::known(cx, Known::User)), whole),
    };
    let package = package.ok_or_else(|| mistake(format!("~/{whole}/ names no package")))?;
    let cell = package.intern(cx, name)?.0.function_cell(cx)?;
    let function = cx.require(cell)?;
    Ok(cx.keep(function))
}

/// Obeys the body of a logical block, which it has captured.
#[builtin(name = "%format-body")]
async fn run_body(cx: &mut Caller, body: Kept, stream: Kept, list: Kept) -> Result<()> {
    let pieces: Arc<[Piece]> = {
        let body = cx.get(body).as_object(&BODY).expect("the closure holds a body");
        Arc::clone(body.data(cx))
    };
    let mut arguments = Arguments::new(cx, cx.get(list))?;
    arguments.is_block = true;
    let mut out = Output::to_stream(cx, stream)?;
    out.run(cx, &pieces, &mut arguments).await?;
    out.port(cx).map(drop)
}
