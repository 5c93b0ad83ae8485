//! From what was read to a procedure: parses, runs the macros that this meets, and lowers.

use super::names::{BYTES_PER_BYTE, Names};
use super::reading::Reading;
use crate::q::ast::{Count, Sort};
use crate::q::data::code;
use crate::q::lower::{self, Outcome};
use crate::q::module::Module;
use crate::q::parse::{self, MacroCall, Parsed, Unit};
use crate::q::read::{self, Fragment, Tree};
use crate::q::support::arguments::DIVIDE;
use crate::raw::*;

fn source_of(cx: &Runtime, kept: Kept) -> Source {
    cx.get(kept).as_source().expect("a source was kept")
}

/// Gives a procedure of no arguments that runs a statement, or the clauses of a definition.
pub async fn statement(
    cx: &mut Caller,
    trees: Vec<Tree>,
    source: Kept,
    outcome: Outcome,
) -> Result<Value> {
    let head = trees.first().and_then(parse::head_text).map(String::from);
    let mut unit = Unit::new(trees);
    let (span, scratch) = (unit.span(), Scratch::new(cx));
    let place = |cx: &Runtime, error, span| source_of(cx, source).place(cx, span, error);
    loop {
        let parsed = {
            let source = source_of(cx, source);
            Names::new(cx, source).parse(&unit)
        };
        let parsed = parsed.map_err(|error| place(cx, error, span))?;
        if !parsed.loads.is_empty() || !parsed.calls.is_empty() {
            // Script code is about to run, and may translate other statements.
            scratch.shrink_to(0);
            scratch.grow(cx, unit.bytes()).map_err(|error| place(cx, error, span))?;
        }
        for call in &parsed.loads {
            let imports = super::load::imports(cx, source, &call.name).await;
            unit.imports.insert(call.site, imports.map_err(|error| place(cx, error, call.span))?);
        }
        // Until a module's names are known, the calls that follow it may have been read wrongly.
        if !parsed.loads.is_empty() {
            continue;
        }
        if parsed.calls.is_empty() {
            let source = source_of(cx, source);
            let code = lower::statement(cx, &parsed, source, head.as_deref(), outcome);
            return code.map(Value::from).map_err(|error| place(cx, error, span));
        }
        // A block's own macro is compiled from this pass, so the calls before it must be done first.
        let is_ready = |(at, call): &(usize, &MacroCall)| {
            *at == 0 || parsed.ast[call.name].definition.is_none()
        };
        let count = parsed.calls.iter().enumerate().take_while(is_ready).count();
        for call in &parsed.calls[..count] {
            let mark = cx.kept_mark();
            let expansion = expand(cx, &parsed, call, source).await;
            unit.expand(call.site, expansion.map_err(|error| place(cx, error, call.span))?);
            cx.release_kept(mark);
        }
    }
}

async fn expand(cx: &mut Caller, parsed: &Parsed, call: &MacroCall, source: Kept) -> Result<Tree> {
    let name = &parsed.ast[call.name];
    let function = match name.definition {
        Some(function) => {
            let made = {
                let source = source_of(cx, source);
                let code = lower::macro_function(cx, &parsed.ast, function, source)?;
                cx.call(code, [])
            };
            made.await?
        }
        None => Module::of(cx, source_of(cx, source))
            .global_of(cx, name)
            .and_then(Global::value)
            .ok_or_else(|| {
            Diagnostic::syntax(format!("the macro `{}` is used before its definition", name.text))
        })?,
    };
    let function = cx.keep(function);
    let expanded = {
        let words = |side: &[Fragment]| {
            side.iter().map(|word| code::expression(cx, word.clone())).collect::<Result<Vec<_>>>()
        };
        let is_divided = matches!(name.sort, Sort::Macro(shape) if shape.left.max == Count::ANY);
        let arguments =
            [words(&call.left)?, Vec::from_iter(is_divided.then_some(DIVIDE)), words(&call.right)?]
                .concat();
        cx.try_call(function, arguments)
    };
    let result = expanded
        .await?
        .ok_or_else(|| Diagnostic::syntax(format!("the macro `{}` failed", name.text)))?;
    let Some(fragment) = code::fragment(cx, result).cloned() else {
        let error = Diagnostic::syntax(format!(
            "the macro `{}` gave {}, and not an expression",
            name.text,
            cx.show(result)
        ));
        return Err(error.with_help("`parse` makes an expression of strings and other expressions"));
    };
    let origin = (source_of(cx, source), call.span);
    read_fragment(cx, &fragment, Some(origin)).map(|(tree, _)| tree)
}

fn read_fragment(
    cx: &mut Runtime,
    fragment: &Fragment,
    origin: Option<(Source, Span)>,
) -> Result<(Tree, Source)> {
    cx.reserve(fragment.size().saturating_mul(BYTES_PER_BYTE))?;
    let source = cx.source("<eval>", fragment.text.clone())?;
    let input = source.input(cx, Mode::Evaluate);
    let tree = read::expansion(
        &mut Reading::new(cx, input, origin),
        &fragment.inserted,
        origin.map(|(_, span)| span),
    )?;
    declare_atoms(cx, origin.map_or(source, |(caller, _)| caller), &tree)?;
    Ok((tree, source))
}

#[builtin(name = "eval")]
pub async fn eval(cx: &mut Caller, expression: Kept) -> Result<Value> {
    let fragment = code::fragment(cx, cx.get(expression)).cloned();
    let fragment = fragment
        .ok_or_else(|| cx.type_error("an expression, as `parse` makes", cx.get(expression)))?;
    let (tree, source) =
        read_fragment(cx, &fragment, None).map(|(tree, source)| (tree, cx.keep(source)))?;
    let code = statement(cx, vec![tree], source, Outcome::All).await?;
    cx.tail_call(code, [])
}

/// Atoms are made when they are read.
pub fn declare_atoms(cx: &mut Runtime, source: Source, tree: &Tree) -> Result<()> {
    let module = Module::of(cx, source);
    for atom in parse::atoms(tree) {
        let (global, symbol) =
            (module.global_for(cx, atom.name, Sort::Value)?, cx.uninterned(atom.name)?);
        module.register(cx, global, atom.exported)?;
        global.set(cx, symbol.into())?;
    }
    Ok(())
}
