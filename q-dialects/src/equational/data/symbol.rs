//! Function, variable and type symbols. Each belongs to one module.

use q_core::raw::{Buffer, Global, Heap, Procedure, Result, Runtime, Symbol as Spelling, Value};

use super::{Changes, Known, Level, Module};

/// The most arguments that a rule or a special form may have: each has a bit in a fixnum.
pub const MOST_ARGUMENTS: usize = 60;

q_core::raw::class! {
    Symbol, SYMBOL, "symbol"
}

const NAME: usize = 0;
const MODULE: usize = 1;
const FLAGS: usize = 2;
const LEVEL: usize = 3;
const SPECIAL: usize = 4;
const TYPE: usize = 5;
const RANK: usize = 6;
const KNOWN: usize = 7;
const CELL: usize = 8;
const BUILTIN: usize = 9;
/// A bit for each count of arguments that has rules.
const COUNTS: usize = 10;
const DEFINITIONS: usize = 11;

const IS_DECLARED: usize = 1;
const IS_PUBLIC: usize = 2;
const IS_CONST: usize = 4;
const IS_VARIABLE: usize = 8;

/// What a declaration says of a symbol.
#[derive(Clone, Copy, Default)]
pub struct Declaration {
    /// With `None`, it stays as it was.
    pub is_public: Option<bool>,
    pub is_const: bool,
    pub is_variable: bool,
    pub level: Option<Level>,
    /// A bit for each argument that is passed unevaluated.
    pub special: usize,
    /// A constructor's type, or a type's supertype.
    pub of_type: Option<Symbol>,
}

impl Symbol {
    pub(super) fn new(heap: &Heap, name: Spelling, module: Module) -> Symbol {
        let mut slots = [Value::NIL; DEFINITIONS + 1];
        (slots[NAME], slots[MODULE]) = (name.into(), module.into());
        slots[FLAGS] = Value::index(if Symbol::is_capitalised(name) { IS_VARIABLE } else { 0 });
        Symbol(heap.object(&SYMBOL, slots))
    }

    fn is_capitalised(name: Spelling) -> bool {
        name.spelling().get(0).is_some_and(char::is_uppercase)
    }

    pub fn declare(self, heap: &Heap, changes: &mut Changes, declaration: Declaration) {
        let Declaration { is_public, is_const, is_variable, level, special, of_type } = declaration;
        let flags = [
            (IS_DECLARED, true),
            (IS_PUBLIC, is_public.unwrap_or(self.is_public())),
            (IS_CONST, is_const),
            (IS_VARIABLE, is_variable || Symbol::is_capitalised(self.name())),
        ];
        let flags = flags.into_iter().filter_map(|(flag, is_set)| is_set.then_some(flag)).sum();
        for (slot, value) in [
            (FLAGS, Value::index(flags)),
            (LEVEL, level.map_or(Value::NIL, |level| Value::int(level.0.into()))),
            // An argument stays special, for terms may hold it unevaluated.
            (SPECIAL, Value::index(special | self.bits(SPECIAL))),
            (TYPE, of_type.map_or(Value::NIL, Value::from)),
            (RANK, Value::NIL),
        ] {
            changes.set(heap, self.0, slot, value);
        }
    }

    /// Makes a type an enumeration of these constructors.
    pub fn enumerate(self, heap: &Heap, changes: &mut Changes, members: &[Symbol]) -> Result<()> {
        for (rank, member) in members.iter().enumerate() {
            changes.set(heap, member.0, RANK, Value::index(rank));
        }
        let members = heap.vector(members.iter().map(|member| Value::from(*member)))?;
        changes.set(heap, self.0, RANK, members.into());
        Ok(())
    }

    pub fn name(self) -> Spelling {
        self.0.get(NAME).as_symbol().expect("a symbol has a name")
    }

    pub fn module(self) -> Module {
        Module::of(self.0.get(MODULE)).expect("a symbol has a module")
    }

    #[inline]
    fn bits(self, slot: usize) -> usize {
        self.0.get(slot).as_index().unwrap_or(0)
    }

    pub fn is_public(self) -> bool {
        self.bits(FLAGS) & IS_PUBLIC != 0
    }

    pub fn is_const(self) -> bool {
        self.bits(FLAGS) & IS_CONST != 0
    }

    pub fn is_variable(self) -> bool {
        self.bits(FLAGS) & IS_VARIABLE != 0
    }

    /// Whether it has been declared or defined, and not just mentioned.
    pub fn is_established(self) -> bool {
        self.bits(FLAGS) & IS_DECLARED != 0 || self.has_rules() || self.value().is_some()
    }

    pub fn level(self) -> Option<Level> {
        self.0.get(LEVEL).as_fixnum().and_then(Level::new)
    }

    /// Whether the argument at a position is passed unevaluated.
    #[inline]
    pub fn is_special(self, position: usize) -> bool {
        position < MOST_ARGUMENTS && self.bits(SPECIAL) >> position & 1 != 0
    }

    pub fn of_type(self) -> Option<Symbol> {
        Symbol::of(self.0.get(TYPE))
    }

    /// Its place in its enumeration.
    pub(super) fn rank(self) -> Option<usize> {
        self.0.get(RANK).as_index()
    }

    /// The member of an enumeration that has a rank.
    pub(super) fn member(self, rank: usize) -> Option<Value> {
        self.0.get(RANK).as_vector()?.get(rank)
    }

    pub fn known(self) -> Option<Known> {
        self.0.get(KNOWN).as_index().map(|at| Known::ALL[at].0)
    }

    pub(super) fn set_known(self, heap: &Heap, known: Known) {
        self.0.set(heap, KNOWN, Value::index(known as usize));
    }

    /// A variable's cell, which holds `MISSING` while it has no value.
    pub fn cell(self, cx: &Runtime) -> Global {
        self.0.get(CELL).as_global().unwrap_or_else(|| {
            let cell = cx.provided_global(self.name(), Value::MISSING);
            self.0.set(cx, CELL, cell.into());
            cell
        })
    }

    pub fn value(self) -> Option<Value> {
        self.0.get(CELL).as_global()?.value().filter(|value| *value != Value::MISSING)
    }

    /// Its rule in Rust for so many arguments, which gives `DECLINED` if they do not suit it.
    #[inline]
    pub fn builtin(self, count: usize) -> Option<Procedure> {
        let takes = |rule: &Procedure| rule.builtin().is_some_and(|it| it.arity.accepts(count));
        self.0.get(BUILTIN).as_procedure().filter(takes)
    }

    pub fn set_builtin(self, cx: &Runtime, rule: Procedure) {
        self.0.set(cx, BUILTIN, rule.into());
        self.note_rule(cx, rule.arity(cx).min);
    }

    pub fn note_rule(self, heap: &Heap, count: usize) {
        self.0.set(heap, COUNTS, Value::index(self.bits(COUNTS) | 1 << count));
    }

    pub fn has_rules(self) -> bool {
        self.bits(COUNTS) != 0
    }

    #[inline]
    pub fn has_rules_for(self, count: usize) -> bool {
        count <= MOST_ARGUMENTS && self.bits(COUNTS) >> count & 1 != 0
    }

    /// The fewest arguments for which it has rules.
    pub fn least_count(self) -> Option<usize> {
        self.has_rules().then(|| self.bits(COUNTS).trailing_zeros() as usize)
    }

    /// Its definitions, by their counts of arguments.
    #[inline]
    pub fn definitions(self, heap: &Heap) -> Buffer {
        self.0.get(DEFINITIONS).as_buffer().unwrap_or_else(|| {
            let all = heap.buffer();
            self.0.set(heap, DEFINITIONS, all.into());
            all
        })
    }
}
