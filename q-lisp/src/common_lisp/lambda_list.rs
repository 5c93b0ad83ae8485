//! Lambda lists. All but the required parameters of a function become the bindings of a `let*`,
//! which gives default forms their scope and special variables their extent.

use foldhash::HashSet;
use q_core::raw::*;

use super::definitions::FunctionName;
use super::syntax::{elements, form, malformed, split_body, temporary};
use crate::package::{Known, LispSymbol, Package};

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
    let is_dotted = proper_len(cx, list)?.is_none();
    if is_dotted || parsed.whole.is_some() || parsed.environment.is_some() {
        return Err(malformed(cx, "an ordinary lambda list", list));
    }
    parsed.check_distinct(cx)?;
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
    let (whole, environment) = (temporary(cx, "form")?, temporary(cx, "environment")?);
    let operands = form!(cx, "(cdr $0)", whole)?;
    let body = expander_body(cx, name, list, body, [whole, operands, environment])?;
    form!(cx, "(lambda ($0 $1) (declare (%name $2)) $3)", whole, environment, name, body)
}

/// The same for a compiler macro, whose form may be a `funcall`. It declines a call that does not
/// fit its lambda list, which is then the function's to judge.
pub fn compiler_macro_lambda(
    cx: &Runtime,
    name: Value,
    list: Value,
    body: &[Value],
) -> Result<Value> {
    let [whole, operands, environment] =
        [temporary(cx, "form")?, temporary(cx, "operands")?, temporary(cx, "environment")?];
    let body = expander_body(cx, name, list, body, [whole, operands, environment])?;
    let parsed = LambdaList::parse(cx, list)?;
    let ((least, most), known) = (parsed.counts(), parsed.known_keys(cx)?);
    let positional = Value::index(parsed.required.len() + parsed.optional.len());
    let fits = form!(cx, "(%call-fits $0 $1 $2 $3 '$4)", operands, least, most, positional, known)?;
    let template = "(lambda ($0 $1) (declare (%name $2))
        (let (($3 (if (eq (car $0) 'funcall) (cddr $0) (cdr $0)))) (if $4 $5 $0)))";
    form!(cx, template, whole, environment, name, operands, fits, body)
}

/// A form that binds a macro lambda list to the three forms, and then runs the body.
fn expander_body(
    cx: &Runtime,
    name: Value,
    list: Value,
    body: &[Value],
    [whole, operands, environment]: [Value; 3],
) -> Result<Value> {
    let block = Value::from(FunctionName::parse(cx, name)?.symbol);
    let parsed = LambdaList::parse(cx, list)?;
    let mut binder = Binder { cx, bindings: Vec::new(), owner: Some(name) };
    parsed.environment.map(|variable| binder.bind(variable, environment)).transpose()?;
    parsed.whole.map(|variable| binder.bind(variable, whole)).transpose()?;
    binder.items(&parsed, list, operands)?;
    let (declarations, forms) = split_body(cx, body);
    form!(cx, "(let* ($0) $1 (block $2 $3))", binder.bindings, declarations, block, forms)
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

#[derive(Clone, Copy)]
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
        let (len, end) = list_shape(cx, list)?.ok_or_else(wrong)?;
        cx.charge(len + 1)?;
        let (mut parsed, mut section) = (LambdaList::default(), Section::Required);
        let mut items = list.list_items();
        while let Some(item) = items.next() {
            let is_first = list.as_pair().is_some_and(|first| first.cdr() == items.rest());
            let marker = LispSymbol::of(item).and_then(|symbol| symbol.system_spelling(cx));
            let marker = marker.as_deref().filter(|name| name.starts_with('&'));
            let mut variable = || items.next().map(Some).ok_or_else(wrong);
            let mut enter = |next: Section| {
                if std::mem::replace(&mut section, next) < next { Ok(()) } else { Err(wrong()) }
            };
            match marker {
                Some("&whole") if is_first => parsed.whole = variable()?,
                Some("&environment") if parsed.environment.is_none() => {
                    parsed.environment = variable()?
                }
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
                    (Section::Aux, _) => parsed.aux.push(Parameter::parse_auxiliary(cx, item)?),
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

    /// The least number of arguments, and the most or else `NIL`.
    fn counts(&self) -> (Value, Value) {
        let most = Value::index(self.required.len() + self.optional.len());
        (Value::index(self.required.len()), if self.takes_rest() { Value::NIL } else { most })
    }

    /// A list of the keywords that it takes, or `T` for any.
    fn known_keys(&self, cx: &Runtime) -> Result<Value> {
        if self.allows_other_keys {
            return Ok(Value::TRUE);
        }
        let keys = self.keys.iter().flatten().map(|key| Ok(key.keyed(cx)?.0));
        cx.list(keys.collect::<Result<Vec<_>>>()?)
    }

    fn check_distinct(&self, cx: &Runtime) -> Result<()> {
        let defaulted = self.optional.iter().chain(self.keys.iter().flatten());
        let defaulted = defaulted.flat_map(|it| std::iter::once(it.target).chain(it.supplied));
        let mut seen = HashSet::default();
        let mut names = self.required.iter().copied().chain(self.rest).chain(defaulted);
        names.find(|name| !seen.insert(*name)).map_or(Ok(()), |name| {
            Err(Diagnostic::syntax(format!("{} is in the lambda list twice", cx.show(name))))
        })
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

    fn parse_auxiliary(cx: &Runtime, item: Value) -> Result<Parameter> {
        let parameter = Parameter::parse(cx, item)?;
        parameter.supplied.map_or(Ok(parameter), |_| Err(malformed(cx, "(variable value)", item)))
    }

    /// For a keyword parameter, its keyword, and itself without that.
    fn keyed(&self, cx: &Runtime) -> Result<(Value, Parameter)> {
        if let Some(symbol) = LispSymbol::of(self.target) {
            let keywords = Package::known(cx, Known::Keyword);
            let (keyword, _) = keywords.intern_spelling(cx, &symbol.spelling(cx))?;
            return Ok((keyword.into(), Parameter { ..*self }));
        }
        match elements(cx, self.target)?[..] {
            [keyword, target] if keyword.is(LispSymbol::KINDS) => {
                Ok((keyword, Parameter { target, ..*self }))
            }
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
        if parsed.environment.is_some() {
            return Err(malformed(self.cx, "a pattern without &ENVIRONMENT", pattern));
        }
        let whole = self.hold(form)?;
        parsed.whole.map(|variable| self.bind(variable, whole)).transpose()?;
        self.items(&parsed, pattern, whole)
    }

    fn items(&mut self, parsed: &LambdaList, pattern: Value, form: Value) -> Result<()> {
        let (cx, owner) = (self.cx, self.owner.unwrap_or(Value::NIL));
        let (least, most) = parsed.counts();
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
            self.hold(form!(cx, "(and $0 (%check-keys $0 '$1))", tail, parsed.known_keys(cx)?)?)?;
            for key in keys {
                let (keyword, parameter) = key.keyed(cx)?;
                let found = self.hold(form!(cx, "(and $0 (%find-key $0 '$1))", tail, keyword)?)?;
                let value = form!(cx, "(car $0)", found)?;
                self.defaulted(&parameter, form!(cx, "(consp $0)", found)?, value)?;
            }
        }
        parsed.aux.iter().try_for_each(|aux| self.bind(aux.target, aux.default))
    }
}
