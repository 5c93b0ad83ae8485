//! Identifiers and what they mean.
//!
//! An identifier is a symbol or an *alias*. Each use of a macro makes a new alias for each name in
//! its template. A binding of an alias is seen only by that alias, and where there is none the
//! alias means what its name meant where the macro was defined.

use foldhash::HashMap;
use q_core::raw::*;

use super::{Expander, Form, Keyword};
use crate::scheme::environment::{Binding, Environment};

/// Its first slots are the identifier that it renames, and a [`Site`].
static ALIAS: Class = Class::new("identifier");

/// The symbol at the end of the chain of renamings.
const BASE: usize = 3;
/// Its binding at the top level, or `NIL`. An alias stands in one statement and so has at most one,
/// which dies with it.
const DEFINITION: usize = 4;

#[derive(Clone, Copy)]
pub struct Alias(Object);

impl Alias {
    pub fn of(value: Value) -> Option<Alias> {
        value.as_object(&ALIAS).map(Alias)
    }

    pub fn definition(self) -> Option<Binding> {
        Binding::of(self.0.get(DEFINITION))
    }

    pub fn define(self, cx: &Runtime, binding: Binding) {
        self.0.set(cx, DEFINITION, binding.into());
    }
}

/// A place in a program. Local scopes last for one statement, as do the macros defined in them.
#[derive(Clone, Copy)]
pub struct Site {
    pub top: Environment,
    pub scope: Option<usize>,
}

impl Site {
    pub fn slots(self) -> [Value; 2] {
        [self.top.into(), self.scope.map_or(Value::NIL, Value::index)]
    }

    /// The site in the second and third slots of an object.
    pub fn of(object: Object) -> Site {
        let top = Environment::of(object.get(1)).expect("a site has an environment");
        Site { top, scope: object.get(2).as_index() }
    }
}

pub struct Scope {
    outer: Option<usize>,
    names: HashMap<Value, Meaning>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    Local(Var),
    Other(Binding),
}

pub fn alias(cx: &Runtime, name: Value, site: Site) -> Value {
    let [top, scope] = site.slots();
    let base = base_symbol(name).map_or(name, Value::from);
    cx.object(&ALIAS, [name, top, scope, base, Value::NIL]).into()
}

pub fn is_identifier(value: Value) -> bool {
    value.is(Kinds::SYMBOL) || value.as_object(&ALIAS).is_some()
}

/// The symbol that an identifier was written as.
pub fn base_symbol(identifier: Value) -> Option<Symbol> {
    identifier.as_object(&ALIAS).map_or(identifier, |alias| alias.get(BASE)).as_symbol()
}

impl Expander<'_> {
    /// Enters a new scope. Whoever expands the form around it goes back to the outer one.
    pub(super) fn open_scope(&mut self) {
        self.scopes.push(Scope { outer: self.site.scope, names: HashMap::default() });
        self.site.scope = Some(self.scopes.len() - 1);
    }

    pub(super) fn name_of(&self, identifier: Form) -> Result<Symbol> {
        base_symbol(identifier.datum).ok_or_else(|| {
            let found = self.cx.show(identifier.datum);
            self.error(identifier.spot, format!("expected a name, but got {found}"))
        })
    }

    /// Gives an identifier a meaning in the innermost scope.
    pub(super) fn bind(&mut self, identifier: Form, meaning: Meaning) -> Result<()> {
        let name = self.name_of(identifier)?;
        let scope = self.site.scope.expect("a scope is open");
        if self.scopes[scope].names.insert(identifier.datum, meaning).is_some() {
            return Err(self
                .error(identifier.spot, format!("{} is bound twice", self.cx.show(name.into()))));
        }
        Ok(())
    }

    pub(super) fn bind_variable(&mut self, identifier: Form) -> Result<Var> {
        let var = self.ir.var();
        self.bind(identifier, Meaning::Local(var)).map(|()| var)
    }

    pub(super) fn meaning(&mut self, identifier: Value) -> Result<Meaning> {
        self.meaning_at(identifier, self.site)
    }

    pub(super) fn meaning_at(&mut self, mut identifier: Value, mut site: Site) -> Result<Meaning> {
        loop {
            while let Some(scope) = site.scope.and_then(|index| self.scopes.get(index)) {
                if let Some(meaning) = scope.names.get(&identifier) {
                    return Ok(*meaning);
                }
                self.cx.charge(1)?;
                site.scope = scope.outer;
            }
            let Some(alias) = identifier.as_object(&ALIAS) else { break };
            if let Some(binding) = site.top.known(self.cx, identifier) {
                return Ok(Meaning::Other(binding));
            }
            self.cx.charge(1)?;
            (identifier, site) = (alias.get(0), Site::of(alias));
        }
        let name = identifier.as_symbol().expect("an identifier is a symbol or an alias");
        site.top.look_up(self.cx, name).map(Meaning::Other)
    }

    /// Whether a datum is an identifier that means this keyword.
    pub(super) fn is_keyword(&mut self, datum: Value, keyword: Keyword) -> Result<bool> {
        let wanted = Meaning::Other(Binding::Keyword(keyword));
        Ok(is_identifier(datum) && self.meaning(datum)? == wanted)
    }

    /// A datum with symbols in place of its aliases. Parts that have none are not copied.
    pub(super) fn strip(&self, datum: Value) -> Result<Value> {
        if self.has_aliases { strip(self.cx, datum, &mut HashMap::default()) } else { Ok(datum) }
    }
}

/// A datum that is met inside itself stands for itself: cycles come from the reader, not from
/// templates, so they hold no aliases.
fn strip(cx: &Runtime, datum: Value, done: &mut HashMap<Value, Value>) -> Result<Value> {
    const ENTRY_BYTES: usize = size_of::<(Value, Value)>();
    if let Some(stripped) = base_symbol(datum).map(Value::from).or(done.get(&datum).copied()) {
        return Ok(stripped);
    }
    if let Some(vector) = datum.as_vector() {
        cx.charge(vector.len() + 1)?;
        cx.reserve(vector.len() * size_of::<Value>() + done.len() * ENTRY_BYTES)?;
        done.insert(datum, datum);
        let items = vector.iter().map(|item| cx.deeper(|| strip(cx, item, done)));
        let items = items.collect::<Result<Vec<_>>>()?;
        if !vector.iter().eq(items.iter().copied()) {
            done.insert(datum, cx.vector(items)?.into());
        }
        return Ok(done[&datum]);
    }
    let (mut pairs, mut rest) = (Vec::new(), datum);
    while let Some(pair) = rest.as_pair().filter(|_| !done.contains_key(&rest)) {
        cx.charge(1)?;
        cx.reserve(done.len() * ENTRY_BYTES)?;
        done.insert(rest, rest);
        pairs.push(pair);
        rest = pair.cdr();
    }
    if pairs.is_empty() {
        return Ok(datum);
    }
    let mut tail = cx.deeper(|| strip(cx, rest, done))?;
    for pair in pairs.into_iter().rev() {
        let car = cx.deeper(|| strip(cx, pair.car(), done))?;
        tail =
            if car == pair.car() && tail == pair.cdr() { pair.into() } else { cx.cons(car, tail) };
        done.insert(pair.into(), tail);
    }
    Ok(tail)
}
