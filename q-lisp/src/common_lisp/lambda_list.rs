//! Lambda lists. All but the required parameters of a function become the bindings of a `let*`,
//! which gives default forms their scope and special variables their extent.

use q_core::raw::*;

use super::definitions::FunctionName;
use super::options;
use super::syntax::{self, elements, form, malformed, split_body, temporary};
use crate::package::{Known, LispSymbol, Package};

pub static BUILTINS: &[Builtin] = &[CHECK_SHAPE, CHECK_KEYS, FIND_KEY];

/// A function's parameters, as the VM passes them.
pub struct Signature {
    pub required: Vec<Value>,
    /// Temporaries, which hold `MISSING` if no argument was given.
    pub optional: Vec<Value>,
    pub rest: Option<Value>,
    /// The other variables, each as `(name form)`.
    pub bindings: Vec<Value>,
}

/// Analyses an ordinary lambda list.
pub fn ordinary(cx: &Runtime, list: Value) -> Result<Signature> {
    let parsed = LambdaList::parse(cx, list)?;
    let is_dotted = list.list_len().is_none();
    if is_dotted || parsed.whole.is_some() || parsed.environment.is_some() {
        return Err(malformed(cx, "an ordinary lambda list", list));
    }
    let mut binder = Binder { cx, bindings: Vec::new(), owner: None };
    let mut optional = Vec::new();
    for parameter in &parsed.optional {
        let given = temporary(cx, "given")?;
        let is_given = form!(cx, "(not (eq $0 '$1))", given, Value::MISSING)?;
        binder.defaulted(parameter, is_given, given)?;
        optional.push(given);
    }
    let rest = parsed.takes_rest().then(|| temporary(cx, "rest")).transpose()?;
    binder.remainder(&parsed, rest.unwrap_or(Value::NIL))?;
    Ok(Signature { required: parsed.required, optional, rest, bindings: binder.bindings })
}

/// The `let*` bindings that take the value of a form apart. Errors name `owner`.
pub fn destructuring(
    cx: &Runtime,
    owner: Value,
    pattern: Value,
    form: Value,
) -> Result<Vec<Value>> {
    let mut binder = Binder { cx, bindings: Vec::new(), owner: Some(owner) };
    binder.pattern(pattern, form)?;
    Ok(binder.bindings)
}

/// The lambda expression of a named function, with its block.
pub fn function_lambda(cx: &Runtime, name: Value, list: Value, body: &[Value]) -> Result<Value> {
    let block = Value::from(FunctionName::parse(cx, name)?.symbol);
    let (declarations, forms) = split_body(cx, body);
    let template = "(lambda $0 (declare (%name $1)) $2 (block $3 $4))";
    form!(cx, template, list, name, declarations, block, forms)
}

/// The lambda expression of an expander, which takes a form and an environment.
pub fn macro_lambda(cx: &Runtime, name: Value, list: Value, body: &[Value]) -> Result<Value> {
    let block = Value::from(FunctionName::parse(cx, name)?.symbol);
    let parsed = LambdaList::parse(cx, list)?;
    let (whole, environment) = (temporary(cx, "form")?, temporary(cx, "environment")?);
    let mut binder = Binder { cx, bindings: Vec::new(), owner: Some(name) };
    parsed.environment.map(|variable| binder.bind(variable, environment)).transpose()?;
    parsed.whole.map(|variable| binder.bind(variable, whole)).transpose()?;
    binder.items(&parsed, list, form!(cx, "(cdr $0)", whole)?)?;
    let (declarations, forms) = split_body(cx, body);
    let template = "(lambda ($0 $1) (declare (%name $2)) (let* ($3) $4 (block $5 $6)))";
    form!(cx, template, whole, environment, name, binder.bindings, declarations, block, forms)
}

#[derive(Default)]
struct LambdaList {
    whole: Option<Value>,
    environment: Option<Value>,
    required: Vec<Value>,
    optional: Vec<Parameter>,
    rest: Option<Value>,
    keys: Option<Vec<Parameter>>,
    allows_other_keys: bool,
    aux: Vec<Parameter>,
}

struct Parameter {
    target: Value,
    default: Value,
    supplied: Option<Value>,
}

/// The parts of a lambda list, in the order that they must have.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Section {
    Required,
    Optional,
    Rest,
    Keys,
    OtherKeys,
    Aux,
}

impl LambdaList {
    fn parse(cx: &Runtime, list: Value) -> Result<LambdaList> {
        let wrong = || Diagnostic::syntax(format!("malformed lambda list {}", cx.show(list)));
        let (len, end) = list.list_shape().ok_or_else(wrong)?;
        cx.charge(len + 1)?;
        let (mut parsed, mut section) = (LambdaList::default(), Section::Required);
        let mut items = list.list_items();
        while let Some(item) = items.next() {
            let marker = LispSymbol::of(item).and_then(|symbol| symbol.system_spelling(cx));
            let marker = marker.as_deref().filter(|name| name.starts_with('&'));
            let mut variable = || items.next().map(Some).ok_or_else(wrong);
            let mut enter = |next: Section| {
                if std::mem::replace(&mut section, next) < next { Ok(()) } else { Err(wrong()) }
            };
            match marker {
                Some("&whole") => parsed.whole = variable()?,
                Some("&environment") => parsed.environment = variable()?,
                Some("&optional") => enter(Section::Optional)?,
                Some("&rest" | "&body") => parsed.rest = enter(Section::Rest).and(variable())?,
                Some("&key") => parsed.keys = enter(Section::Keys).map(|()| Some(Vec::new()))?,
                Some("&allow-other-keys") if parsed.keys.is_some() => {
                    enter(Section::OtherKeys)?;
                    parsed.allows_other_keys = true;
                }
                Some("&aux") => enter(Section::Aux)?,
                Some(_) => return Err(wrong()),
                None => match (section, &mut parsed.keys) {
                    (Section::Required, _) => parsed.required.push(item),
                    (Section::Optional, _) => parsed.optional.push(Parameter::parse(cx, item)?),
                    (Section::Keys, Some(keys)) => keys.push(Parameter::parse(cx, item)?),
                    (Section::Aux, _) => parsed.aux.push(Parameter::parse(cx, item)?),
                    _ => return Err(wrong()),
                },
            }
        }
        if !end.is_nil() {
            parsed.rest = (section < Section::Rest).then_some(Some(end)).ok_or_else(wrong)?;
        }
        Ok(parsed)
    }

    fn takes_rest(&self) -> bool {
        self.rest.is_some() || self.keys.is_some()
    }
}

impl Parameter {
    fn parse(cx: &Runtime, item: Value) -> Result<Parameter> {
        let parts = if item.as_pair().is_some() { elements(cx, item)? } else { vec![item] };
        if parts.len() > 3 {
            return Err(malformed(cx, "(variable default supplied-p)", item));
        }
        let default = parts.get(1).copied().unwrap_or(Value::NIL);
        Ok(Parameter { target: parts[0], default, supplied: parts.get(2).copied() })
    }

    /// For a keyword parameter, its keyword, and itself without that.
    fn keyed(&self, cx: &Runtime) -> Result<(Value, Parameter)> {
        if let Some(symbol) = LispSymbol::of(self.target) {
            let keywords = Package::known(cx, Known::Keyword);
            let (keyword, _) = keywords.intern_spelling(cx, &symbol.spelling(cx))?;
            return Ok((keyword.into(), Parameter { ..*self }));
        }
        match elements(cx, self.target)?[..] {
            [keyword, target] => Ok((keyword, Parameter { target, ..*self })),
            _ => Err(malformed(cx, "(keyword variable)", self.target)),
        }
    }
}

struct Binder<'a> {
    cx: &'a Runtime,
    bindings: Vec<Value>,
    /// The macro whose arguments are taken apart. In a function, a variable cannot be a pattern.
    owner: Option<Value>,
}

impl Binder<'_> {
    fn bind(&mut self, target: Value, form: Value) -> Result<()> {
        if self.owner.is_some() && target.is(Kinds::LIST) {
            return self.cx.deeper(|| self.pattern(target, form));
        }
        self.bindings.push(self.cx.list([target, form])?);
        Ok(())
    }

    fn hold(&mut self, form: Value) -> Result<Value> {
        let variable = temporary(self.cx, "tail")?;
        self.bind(variable, form).map(|()| variable)
    }

    fn pattern(&mut self, pattern: Value, form: Value) -> Result<()> {
        let parsed = LambdaList::parse(self.cx, pattern)?;
        let whole = self.hold(form)?;
        parsed.whole.map(|variable| self.bind(variable, whole)).transpose()?;
        self.items(&parsed, pattern, whole)
    }

    fn items(&mut self, parsed: &LambdaList, pattern: Value, form: Value) -> Result<()> {
        let (cx, owner) = (self.cx, self.owner.unwrap_or(Value::NIL));
        let least = Value::index(parsed.required.len());
        let most = Value::index(parsed.required.len() + parsed.optional.len());
        let most = if parsed.takes_rest() { Value::NIL } else { most };
        let checked =
            form!(cx, "(%check-shape $0 $1 $2 '$3 '$4)", form, least, most, owner, pattern)?;
        let mut tail = self.hold(checked)?;
        for target in &parsed.required {
            self.bind(*target, form!(cx, "(car $0)", tail)?)?;
            tail = self.hold(form!(cx, "(cdr $0)", tail)?)?;
        }
        for parameter in &parsed.optional {
            self.defaulted(
                parameter,
                form!(cx, "(consp $0)", tail)?,
                form!(cx, "(car $0)", tail)?,
            )?;
            tail = self.hold(form!(cx, "(if (consp $0) (cdr $0) $0)", tail)?)?;
        }
        self.remainder(parsed, tail)
    }

    fn defaulted(&mut self, parameter: &Parameter, is_given: Value, given: Value) -> Result<()> {
        let value = form!(self.cx, "(if $0 $1 $2)", is_given, given, parameter.default)?;
        self.bind(parameter.target, value)?;
        parameter.supplied.map_or(Ok(()), |supplied| self.bind(supplied, is_given))
    }

    /// Binds the rest, keyword and auxiliary variables.
    fn remainder(&mut self, parsed: &LambdaList, tail: Value) -> Result<()> {
        let cx = self.cx;
        parsed.rest.map(|rest| self.bind(rest, tail)).transpose()?;
        if let Some(keys) = &parsed.keys {
            let keys = keys.iter().map(|key| key.keyed(cx)).collect::<Result<Vec<_>>>()?;
            let known = match parsed.allows_other_keys {
                true => Value::TRUE,
                false => cx.list(keys.iter().map(|(keyword, _)| *keyword))?,
            };
            self.hold(form!(cx, "(%check-keys $0 '$1)", tail, known)?)?;
            for (keyword, parameter) in keys {
                let found = self.hold(form!(cx, "(and $0 (%find-key $0 '$1))", tail, keyword)?)?;
                let value = form!(cx, "(car $0)", found)?;
                self.defaulted(&parameter, form!(cx, "(consp $0)", found)?, value)?;
            }
        }
        parsed.aux.iter().try_for_each(|aux| self.bind(aux.target, aux.default))
    }
}

/// Gives the list, if it has at least `least` elements and, unless `most` is `NIL`, ends by `most`.
#[builtin(name = "%check-shape")]
fn check_shape(
    cx: &Runtime,
    list: Value,
    least: usize,
    most: Value,
    owner: Value,
    pattern: Value,
) -> Result<Value> {
    let (len, end) = list.list_shape().unwrap_or((usize::MAX, list));
    if len >= least && most.as_index().is_none_or(|most| len <= most && end.is_nil()) {
        return Ok(list);
    }
    let show = |list: Value| if list.is_nil() { "()".to_owned() } else { cx.show(list) };
    let message = format!("{}: {} does not match {}", cx.show(owner), show(list), show(pattern));
    Err(Diagnostic::new(Cause::Arity, message))
}

/// Checks a list of keyword arguments against the list of known keywords, or `T` for any.
#[builtin(name = "%check-keys")]
fn check_keys(cx: &Runtime, arguments: Value, known: Value) -> Result<()> {
    if arguments.is_nil() {
        return Ok(());
    }
    let count = known.list_len().unwrap_or_default();
    let known_keys = || known.list_items().take(count);
    let is_known = |key| known == Value::TRUE || known_keys().any(|other| other == key);
    let names = || known_keys().map(|key| cx.show(key)).collect();
    options::check(cx, &syntax::elements(cx, arguments)?, is_known, names)
}

/// Gives the tail of a list of keyword arguments that starts with the value for `key`, or `NIL`.
#[builtin(name = "%find-key")]
fn find_key(cx: &Runtime, arguments: Value, key: Value) -> Result<Value> {
    let mut items = arguments.list_items();
    while items.next().is_some_and(|other| other != key) {
        items.next();
        cx.charge(1)?;
    }
    Ok(items.rest())
}
