//! The loop that reads and runs a dialect's statements, one after another.

use crate::raw::*;

impl Runtime {
    /// A procedure of a dialect that runs all of an [`Input`], and gives the values of its last
    /// statement. It is bytecode, so a continuation can come back to an earlier statement.
    pub fn evaluator(&mut self, dialect: DialectId) -> Result<Value> {
        self.evaluator_with(dialect, None)
    }

    /// The same, or else the one that asks `of_scripts` for the statements of a compiled script.
    pub(crate) fn evaluator_with(
        &mut self,
        dialect: DialectId,
        of_scripts: Option<&'static Builtin>,
    ) -> Result<Value> {
        let own = self.install(dialect)?.next;
        if let Some(evaluator) = *self.dialects.evaluator(dialect, of_scripts.is_some()) {
            return Ok(evaluator);
        }
        let next = of_scripts
            .map_or(Ok(own), |next| self.builtin_of(dialect, next, &[]).map(Value::from))?;
        let evaluator =
            self.exempt(|cx| cx.as_dialect(dialect, |cx| compile_evaluator(cx, next)))?.into();
        *self.dialects.evaluator(dialect, of_scripts.is_some()) = Some(evaluator);
        Ok(evaluator)
    }

    /// Has a builtin end by running all of an input in its own dialect.
    pub fn tail_evaluate(&mut self, input: Input) -> Result<Value> {
        let evaluator = self.evaluator(self.dialect())?;
        self.tail_call(evaluator, [input.into()])
    }

    /// Runs a file of the running dialect's own library, at once and outside all limits. No
    /// collection happens meanwhile, so the caller may hold values.
    pub fn load_library(&mut self, name: &str, text: &str) -> Result<()> {
        self.loading(|cx| {
            let evaluator = cx.evaluator(cx.dialect())?;
            let input = cx.library_source(name, text)?.input(cx, Mode::Library);
            cx.call_aside(evaluator, vec![input.into()]).map(drop)
        })
    }
}

impl Caller {
    /// Runs a source in the builtin's own dialect.
    pub async fn evaluate(&mut self, source: Kept, mode: Mode) -> Result<()> {
        let run = {
            let input = self.get(source).as_source().expect("a source is run").input(self, mode);
            let dialect = self.dialect();
            let evaluator = self.evaluator(dialect)?;
            self.call(evaluator, [input.into()])
        };
        run.await.map(drop)
    }
}

fn compile_evaluator(cx: &mut Runtime, next: Value) -> Result<Procedure> {
    let mut ir = Ir::new(cx, None)?;
    let [input, last, statement, results] = [(); 4].map(|()| ir.var());
    let again = ir.label();

    let thunk = ir.local(statement);
    let run = ir.call(thunk, []);
    let carried = ir.local(results);
    let go_on = ir.continue_(again, [carried]);
    let run =
        ir.receive(Parameters { rest: Some(results), ..Parameters::default() }, false, run, go_on);
    let arguments = [ir.constant(cx, cx.builtin(&control::VALUES)?)?, ir.local(last)];
    let finish = ir.call_builtin(cx, &control::APPLY, arguments)?;
    let operands = [ir.local(statement), ir.constant(cx, Value::EOF)?];
    let is_over = ir.prim(Prim::Eq, operands);
    let body = ir.branch(is_over, finish, run);
    let (next, argument) = (ir.constant(cx, next)?, ir.local(input));
    let argument = ir.call_builtin(cx, &BEGIN_STATEMENT, [argument])?;
    let read = ir.call(next, [argument]);
    let body = ir.let_([(statement, read)], body);
    let none = ir.constant(cx, Value::NIL)?;
    let body = ir.loop_(again, [(last, none)], body);
    let clause = Clause { parameters: Parameters::exactly([input]), body };
    cx.compile_lambda(ir, Lambda { clauses: vec![clause], ..Lambda::default() })
}

#[builtin(name = "%begin-statement")]
fn begin_statement(cx: &mut Runtime, input: Value) -> Value {
    input.as_input().inspect(|input| input.begin_statement(cx));
    input
}
