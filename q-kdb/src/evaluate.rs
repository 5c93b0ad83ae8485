//! Running source text and parse trees.

use q_core::raw::{Input, Ir, Mode, Source};

use crate::lower::{self, Outcome};
use crate::prelude::*;
use crate::syntax::{Ast, Lexer, Parser, Statement, Unit};
use crate::{call, catalog, names, system};

pub static CATALOG: Catalog = Catalog::new(&[&[VALUE, PARSE, EVAL, EVAL_IN]]);

/// Reads a statement, and gives a procedure that runs it.
#[builtin(name = "%next")]
pub fn next(cx: &mut Runtime, input: Input) -> Result<Value> {
    let (mode, source) = (input.mode(cx), input.source());
    let outcome = if matches!(mode, Mode::Script | Mode::Prompt | Mode::Load) {
        Outcome::Shown(&system::PRINT)
    } else {
        Outcome::Given
    };
    loop {
        let procedure = match Lexer::statement(cx, input)? {
            Statement::End => return Ok(Value::EOF),
            Statement::Command(span) => {
                let mut ir = Ir::new(cx, Some(source))?;
                ir.at(span);
                let line = ir.constant(cx, List::text(cx, &source.text(cx)[span.range()])?)?;
                let mut body = ir.call_builtin(cx, &system::COMMAND, [line])?;
                if let Outcome::Shown(show) = outcome {
                    body = ir.call_builtin(cx, show, [body])?;
                }
                cx.compile(ir, body)?.into()
            }
            Statement::Tokens(tokens) => {
                let mut parser = Parser::new(cx, source, &tokens, lower::lambda);
                let (root, ast) = (parser.statement()?, parser.ast);
                lower::statement(cx, Unit { ast: &ast, source: Some(source) }, root, outcome)?
            }
        };
        if !mode.runs_nothing() {
            return Ok(procedure);
        }
    }
}

/// The source for a string that a script gives.
pub fn source_of(cx: &Runtime, text: &[u8]) -> Result<Source> {
    cx.charge(1 + text.len() / 16)?;
    cx.source(
        "<value>",
        q_core::raw::text::normalize_source(&String::from_utf8_lossy(text)).into_owned(),
    )
}

/// What a builtin returns, at once, to run source and give the value of its last statement.
pub fn run(cx: &mut Runtime, source: Source) -> Result<Value> {
    cx.tail_evaluate(source.input(cx, Mode::Evaluate))
}

/// Runs source, after which `\d` is as it was.
pub async fn run_apart(cx: &mut Caller, source: Kept, mode: Mode) -> Result<()> {
    names::keep_current(cx)?;
    cx.evaluate(source, mode).await
}

#[builtin(name = "%module")]
pub async fn run_module(cx: &mut Caller, source: Kept) -> Result<()> {
    run_apart(cx, source, Mode::Evaluate).await
}

/// What something stands for: a dictionary's values, a name's value, an enumeration's items, the
/// result of source text or of a list of a function and its arguments, or a function's parts.
///
/// ```kdb
/// q)value `a`b!10 20
/// 10 20
/// q)value "6*7"
/// 42
/// q)value (-;10;4)
/// 6
/// ```
#[builtin(name = "value")]
pub fn value(cx: &mut Runtime, x: Value) -> Result<Value> {
    match Form::of(x) {
        Form::Dict(dict) => Ok(dict.values(cx)),
        Form::Atom(Atom::Symbol(name)) => names::read(cx, names::resolve(cx, name)?),
        Form::Atom(Atom::Enum(..)) => plain(cx, x),
        Form::List(list) if list.ty() == Type::Enum => plain(cx, x),
        _ if let Some(text) = text_of(cx, x) => {
            let source = source_of(cx, &text)?;
            run(cx, source)
        }
        Form::List(list) if list.is_empty() => Ok(x),
        Form::List(list) if matches!(list.ty(), Type::Mixed | Type::Symbol) => {
            let mut items = items_of(cx, x)?;
            if items[0].as_symbol().is_none() && text_of(cx, items[0]).is_some() {
                return cx.tail_call(cx.builtin(&APPLY_SOURCE)?, items);
            }
            let callee = items.remove(0);
            if items.is_empty() { Ok(callee) } else { call::apply(cx, callee, &items) }
        }
        _ => parts(cx, x),
    }
}

#[builtin(name = "%value")]
async fn apply_source(cx: &mut Caller, text: Kept, arguments: Vec<Kept>) -> Result<Value> {
    let value = cx.keep(cx.builtin(&VALUE)?);
    let callee = cx.call(value, [cx.get(text)]).await?;
    let arguments = Vec::from_iter(arguments.iter().map(|each| cx.get(*each)));
    if arguments.is_empty() { Ok(callee) } else { call::apply(cx, callee, &arguments) }
}

fn parts(cx: &Runtime, function: Value) -> Result<Value> {
    match Function::of(cx, function) {
        Some(Function::Projection(inner, arguments)) => {
            narrow(cx, &[&[inner], arguments.items(cx)].concat())
        }
        Some(Function::Composition(outer, inner)) => narrow(cx, &[outer, inner]),
        Some(Function::Derived(_, inner)) => Ok(inner),
        Some(Function::Lambda(lambda)) => {
            let parts = [
                List::empty(cx, Type::Byte)?,
                lambda.parameters(),
                lambda.locals(),
                lambda.globals(),
                lambda.text(),
            ];
            narrow(cx, &parts.map(Value::from))
        }
        Some(_) => Err(nyi("the numbers of primitives")),
        None => {
            Err(wrong_type(cx, "a name, a string, a list, a dictionary or a function", function))
        }
    }
}

/// The parse tree of source text, which `eval` takes.
///
/// ```kdb
/// q)-3!parse "a+2*b"
/// "(+;`a;(*;2;`b))"
/// ```
#[builtin(name = "parse")]
fn parse(cx: &mut Runtime, text: Value) -> Result<Value> {
    let bytes =
        Some(text).filter(|text| text.as_symbol().is_none()).and_then(|text| text_of(cx, text));
    let source = source_of(cx, &bytes.ok_or_else(|| wrong_type(cx, "a string", text))?)?;
    let (input, mut trees) = (source.input(cx, Mode::Evaluate), vec![char_atom(b';')]);
    loop {
        trees.push(match Lexer::statement(cx, input)? {
            Statement::End => break,
            Statement::Command(span) => {
                let line = List::text(cx, &source.text(cx)[span.range()])?.into();
                narrow(cx, &[catalog::primitive(cx, "system")?, line])?
            }
            Statement::Tokens(tokens) => {
                let mut parser = Parser::new(cx, source, &tokens, lower::lambda);
                let (root, ast) = (parser.statement()?, parser.ast);
                ast.to_tree(cx, root)?
            }
        });
    }
    match trees[1..] {
        [] => Ok(IDENTITY),
        [only] => Ok(only),
        _ => narrow(cx, &trees),
    }
}

/// Evaluates a parse tree, in which a symbol is a name and a list of one item is a constant.
///
/// ```kdb
/// q)eval (,;enlist `a;(first;enlist `b`c))
/// `a`b
/// ```
#[builtin(name = "eval")]
fn eval(cx: &mut Runtime, tree: Value) -> Result<Value> {
    let mut ast = Ast::default();
    let root = ast.add_tree(cx, tree)?;
    let procedure =
        lower::statement(cx, Unit { ast: &ast, source: None }, root, Outcome::Expression)?;
    cx.tail_call(procedure, [])
}

/// Evaluates source text in another dialect of the engine.
///
/// ```kdb
/// q).lang.eval[`scheme;"(map * '(1 2) '(3 4))"]
/// 3 8
/// ```
#[builtin(name = ".lang.eval")]
fn eval_in(cx: &mut Runtime, dialect: Value, text: Value) -> Result<Value> {
    let name =
        dialect.as_symbol().ok_or_else(|| wrong_type(cx, "the name of a dialect", dialect))?;
    let id = cx
        .dialect_named(&name_text(cx, name)?)
        .ok_or_else(|| domain(cx, "a dialect of this engine", dialect))?;
    let source =
        source_of(cx, &text_of(cx, text).ok_or_else(|| wrong_type(cx, "a string", text))?)?;
    let (evaluator, input) = (cx.evaluator(id)?, source.input(cx, Mode::Evaluate));
    cx.tail_call(evaluator, [input.into()])
}
