//! `setf` and the commonest macros that change a place.
//!
//! A standard accessor `foo` is a place if there is a function `%set-foo`, which takes its
//! arguments and then the new value, and gives that value.

use q_core::raw::*;

use crate::common_lisp::definitions::Meaning;
use crate::common_lisp::environment;
use crate::common_lisp::syntax::{elements, form, is_literal, malformed, operands, temporary};
use crate::package::LispSymbol;

/// `setf` stores values in places. `incf` and `decf` add to and subtract from a place. `push` and
/// `pop` add and take the first element of a list in a place.
pub const MACROS: &[&str] = &["setf", "incf", "decf", "push", "pop"];

/// A place whose macros have been expanded.
enum Target {
    Variable(Kept),
    /// A call, and the function that stores into it.
    Updated {
        call: Kept,
        updater: Kept,
    },
    /// A call with a `(setf name)` function.
    Function(Kept),
    /// A list of the five values of a setf expander.
    Expanded(Kept),
}

/// A place whose subforms have been evaluated.
struct Access {
    /// Each is `(temporary subform)`.
    bindings: Vec<Value>,
    getter: Value,
    setter: Setter,
}

enum Setter {
    /// A form that lacks only its last element, the new value.
    Open(Vec<Value>),
    /// A form that stores the values of some variables.
    Closed { variables: Vec<Value>, form: Value },
}

pub async fn expand(
    cx: &mut Caller,
    spelling: &str,
    form: Kept,
    environment: Kept,
) -> Result<Kept> {
    let (min, max) = match spelling {
        "setf" => (0, None),
        "push" => (2, Some(2)),
        "pop" => (1, Some(1)),
        _ => (1, Some(2)),
    };
    let operands = kept_operands(cx, form, Arity { min, max })?;
    if spelling == "setf" {
        return setf(cx, &operands, environment).await;
    }
    let target = resolve(cx, operands[usize::from(spelling == "push")], environment).await?;
    let access = target.access(cx)?;
    let amount = operands.get(1).map_or(Value::int(1), |amount| cx.get(*amount));
    Ok(cx.keep(match spelling {
        "incf" => access.adjust(cx, "(+ $0 $1)", amount)?,
        "decf" => access.adjust(cx, "(- $0 $1)", amount)?,
        "push" => access.push(cx, cx.get(operands[0]))?,
        _ => access.pop(cx)?,
    }))
}

fn kept_operands(cx: &Runtime, form: Kept, arity: Arity) -> Result<Vec<Kept>> {
    Ok(operands(cx, cx.get(form), arity)?.into_iter().map(|operand| cx.keep(operand)).collect())
}

async fn setf(cx: &mut Caller, pairs: &[Kept], environment: Kept) -> Result<Kept> {
    let mut targets = Vec::new();
    for pair in pairs.chunks(2) {
        let &[place, value] = pair else {
            return Err(Diagnostic::syntax("SETF needs a value for each place"));
        };
        targets.push((resolve(cx, place, environment).await?, value));
    }
    let stores = targets.into_iter().map(|(target, value)| target.store(cx, cx.get(value)));
    Ok(cx.keep(match stores.collect::<Result<Vec<_>>>()?[..] {
        [only] => only,
        ref all => form!(cx, "(progn $0)", all)?,
    }))
}

async fn resolve(cx: &mut Caller, mut place: Kept, environment: Kept) -> Result<Target> {
    for _ in 0..MAX_NESTING {
        place = as_car_or_cdr(cx, place, environment)?.unwrap_or(place);
        if let Some(method) = method(cx, place, environment)? {
            if cx.get(method).as_procedure().is_none() {
                return Ok(Target::Updated { call: place, updater: method });
            }
            let values = cx.call_many(method, [cx.get(place), cx.get(environment)]).await?;
            return Ok(Target::Expanded(cx.keep(cx.list(values)?)));
        }
        let Some(expansion) = environment::expand_once(cx, place, environment).await? else {
            return match cx.get(place).as_pair().map(Pair::car).and_then(LispSymbol::of) {
                Some(_) => Ok(Target::Function(place)),
                None if cx.get(place).kind() == Kind::Symbol => Ok(Target::Variable(place)),
                None => Err(malformed(cx, "a place", cx.get(place))),
            };
        };
        place = expansion;
    }
    Err(Diagnostic::syntax("the macros in this place never stop expanding"))
}

/// The operator of a call, unless it has a local definition.
fn global_operator(cx: &Runtime, place: Kept, environment: Kept) -> Result<Option<LispSymbol>> {
    let Some(call) = cx.get(place).as_pair() else { return Ok(None) };
    let local = environment::local(cx, cx.get(environment), call.car(), Meaning::Macro)?;
    Ok(LispSymbol::of(call.car()).filter(|_| local.is_none()))
}

fn method(cx: &mut Runtime, place: Kept, environment: Kept) -> Result<Option<Kept>> {
    let Some(operator) = global_operator(cx, place, environment)? else { return Ok(None) };
    Ok(Meaning::Place.find(cx, operator)?.map(|method| cx.keep(method)))
}

/// Rewrites `(cadr x)`, `(third x)` and their kin as the car or cdr of a list.
fn as_car_or_cdr(cx: &Runtime, place: Kept, environment: Kept) -> Result<Option<Kept>> {
    const ORDINALS: [&str; 10] = [
        "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth",
        "tenth",
    ];
    let operator = global_operator(cx, place, environment)?;
    let Some(name) = operator.and_then(|name| name.system_spelling(cx)) else { return Ok(None) };
    let letters = name.strip_prefix('c').and_then(|rest| rest.strip_suffix('r'));
    let path = match (ORDINALS.iter().position(|ordinal| *ordinal == name), letters) {
        (Some(index), _) => format!("a{}", "d".repeat(index)),
        (_, Some(path)) if path.len() > 1 && path.bytes().all(|c| b"ad".contains(&c)) => {
            path.into()
        }
        _ if name == "rest" => "d".into(),
        _ => return Ok(None),
    };
    let list = operands(cx, cx.get(place), Arity { min: 1, max: Some(1) })?[0];
    let step = |list, letter| form!(cx, if letter == 'a' { "(car $0)" } else { "(cdr $0)" }, list);
    Ok(Some(cx.keep(path.chars().try_rfold(list, step)?)))
}

impl Target {
    /// Stores a value without reading the place, so the subforms often need no temporaries.
    fn store(self, cx: &Runtime, value: Value) -> Result<Value> {
        if let Target::Updated { call, updater } = self {
            return form!(
                cx,
                "($0 $1 $2)",
                cx.get(updater),
                &elements(cx, cx.get(call))?[1..],
                value
            );
        }
        let access = self.access(cx)?;
        access.around(cx, access.setter.store(cx, value)?)
    }

    fn access(self, cx: &Runtime) -> Result<Access> {
        let (call, updater) = match self {
            Target::Variable(name) => {
                let setter = Setter::Open(vec![form!(cx, "setq")?, cx.get(name)]);
                return Ok(Access { bindings: Vec::new(), getter: cx.get(name), setter });
            }
            Target::Expanded(values) => return Access::from_values(cx, cx.get(values)),
            Target::Updated { call, updater } => (call, Some(cx.get(updater))),
            Target::Function(call) => (call, None),
        };
        let (mut parts, mut bindings) = (elements(cx, cx.get(call))?, Vec::new());
        for part in parts[1..].iter_mut().filter(|part| !is_literal(cx, **part)) {
            let variable = temporary(cx, "argument")?;
            bindings.push(cx.list([variable, std::mem::replace(part, variable)])?);
        }
        let setter = match updater {
            Some(updater) => Setter::Open([&[updater], &parts[1..]].concat()),
            None => {
                let new = temporary(cx, "new")?;
                let form =
                    form!(cx, "(funcall (function (setf $0)) $1 $2)", parts[0], new, &parts[1..])?;
                Setter::Closed { variables: vec![new], form }
            }
        };
        Ok(Access { bindings, getter: cx.list(parts)?, setter })
    }
}

impl Setter {
    fn store(&self, cx: &Runtime, value: Value) -> Result<Value> {
        match self {
            Setter::Open(start) => form!(cx, "($0 $1)", *start, value),
            Setter::Closed { variables, form } if variables.len() == 1 => {
                form!(cx, "(let (($0 $1)) $2)", *variables, value, *form)
            }
            Setter::Closed { variables, form } => {
                form!(cx, "(multiple-value-bind ($0) $1 $2)", *variables, value, *form)
            }
        }
    }
}

impl Access {
    fn from_values(cx: &Runtime, values: Value) -> Result<Access> {
        let [temporaries, subforms, variables, form, getter] = elements(cx, values)?[..] else {
            return Err(malformed(cx, "five values from a setf expander", values));
        };
        let pairs = elements(cx, temporaries)?.into_iter().zip(elements(cx, subforms)?);
        let bindings = pairs.map(|(name, form)| cx.list([name, form])).collect::<Result<_>>()?;
        Ok(Access {
            bindings,
            getter,
            setter: Setter::Closed { variables: elements(cx, variables)?, form },
        })
    }

    fn around(&self, cx: &Runtime, body: Value) -> Result<Value> {
        if self.bindings.is_empty() {
            Ok(body)
        } else {
            form!(cx, "(let* ($0) $1)", self.bindings, body)
        }
    }

    /// The amount is evaluated before the place is read, since it may change the place.
    fn adjust(mut self, cx: &Runtime, template: &str, mut amount: Value) -> Result<Value> {
        if amount.as_pair().is_some() {
            let variable = temporary(cx, "amount")?;
            self.bindings.push(cx.list([variable, std::mem::replace(&mut amount, variable)])?);
        }
        self.around(cx, self.setter.store(cx, form!(cx, template, self.getter, amount)?)?)
    }

    fn push(mut self, cx: &Runtime, mut item: Value) -> Result<Value> {
        if !self.bindings.is_empty() {
            let variable = temporary(cx, "item")?;
            self.bindings.insert(0, cx.list([variable, std::mem::replace(&mut item, variable)])?);
        }
        self.around(cx, self.setter.store(cx, form!(cx, "(cons $0 $1)", item, self.getter)?)?)
    }

    fn pop(mut self, cx: &Runtime) -> Result<Value> {
        if self.getter.as_pair().is_some() {
            let list = temporary(cx, "list")?;
            self.bindings.push(cx.list([list, std::mem::replace(&mut self.getter, list)])?);
        }
        let store = self.setter.store(cx, form!(cx, "(cdr $0)", self.getter)?)?;
        self.around(cx, form!(cx, "(prog1 (car $0) $1)", self.getter, store)?)
    }
}

/// Gives five values for a place: temporaries, the forms for them, the variables for the new
/// values, a form that stores those, and a form that reads the place.
#[builtin(name = "get-setf-expansion")]
pub async fn get_setf_expansion(
    cx: &mut Caller,
    place: Kept,
    environment: Option<Kept>,
) -> Result<Value> {
    let environment = cx.keep(environment::given(cx, environment)?);
    let Access { bindings, getter, setter } = resolve(cx, place, environment).await?.access(cx)?;
    let (variables, form) = match setter {
        Setter::Closed { variables, form } => (variables, form),
        open => {
            let new = temporary(cx, "new")?;
            (vec![new], open.store(cx, new)?)
        }
    };
    let column =
        |index| cx.list(bindings.iter().filter_map(|binding| binding.list_items().nth(index)));
    let values = [column(0)?, column(1)?, cx.list(variables)?, form, getter];
    cx.values(&values)
}
