//! The host's own data in an engine: objects that scripts hold, and state that is lent for a while.

use std::any::{TypeId, type_name};
use std::cell::{Ref, RefCell, RefMut};
use std::ptr::NonNull;

use super::contained::Contained;
use super::{Context, Error, IntoValue, Result, Value};
use crate::diagnostic::{Cause, Diagnostic};
use crate::host::Thread;

/// A type whose values scripts can hold and pass on. The collector drops them.
///
/// A host function takes one as `&T` or `&mut T`. To borrow it against Rust's rules, as by passing
/// it twice, is an error of the script.
///
/// ```
/// use q_core::{Engine, Host, Q};
///
/// #[derive(Default)]
/// struct Cart {
///     prices: Vec<f64>,
/// }
///
/// impl Host for Cart {
///     const NAME: &str = "cart";
/// }
///
/// let mut q = Engine::new();
/// q.set("cart", Cart::default())?;
/// q.register("add", |cart: &mut Cart, price: f64| cart.prices.push(price))?;
/// q.register("total", |cart: &Cart| cart.prices.iter().sum::<f64>())?;
/// assert_eq!(q.eval::<f64>(Q, "add cart 2.5; add cart 4; total cart")?, 6.5);
/// # Ok::<(), q_core::Error>(())
/// ```
pub trait Host: Send + Sized + 'static {
    /// What messages call the type.
    const NAME: &str;

    /// What this value is printed as, if not [`Host::NAME`].
    fn name(&self) -> &str {
        Self::NAME
    }

    /// The bytes that it counts toward the memory limit. It is asked once, on its way in.
    fn size(&self) -> usize {
        size_of::<Self>()
    }
}

impl<T: Host> IntoValue for T {
    fn into_value(self, cx: &mut Context) -> Result<Value> {
        let (name, bytes) = (self.name().to_owned(), self.size());
        let data = Contained::new(RefCell::new(self));
        cx.guarded(|runtime| {
            Ok(Value::new(
                runtime,
                runtime.host_object(runtime.intern(&name)?, data, bytes)?.into(),
            ))
        })
    }
}

impl Value {
    /// The host object that it is.
    pub fn borrow<'a, T: Host>(&self, cx: &'a Context) -> Result<Ref<'a, T>> {
        self.cell(cx)?.try_borrow().map_err(|_| in_use::<T>())
    }

    /// The host object that it is, to be changed.
    pub fn borrow_mut<'a, T: Host>(&self, cx: &'a Context) -> Result<RefMut<'a, T>> {
        self.cell(cx)?.try_borrow_mut().map_err(|_| in_use::<T>())
    }

    /// Sets a field of a host object, which Q reads as `object'name`.
    ///
    /// The collector follows fields, so a cycle through them is freed. One through a [`Value`] in
    /// the object's own data lasts as long as the engine.
    pub fn set_field(&self, cx: &mut Context, name: &str, value: impl IntoValue) -> Result<()> {
        let value = value.into_value(cx)?;
        let found = self.get(cx)?;
        let object =
            found.as_host_object().ok_or_else(|| Error::mismatch(cx, "a host object", found))?;
        cx.guarded(|runtime| {
            let value = value.stored(runtime)?;
            object.set_field(runtime, name, value)
        })
    }

    #[inline]
    fn cell<'a, T: Host>(&self, cx: &'a Context) -> Result<&'a RefCell<T>> {
        let (found, runtime) = (self.get(cx)?, cx.runtime());
        runtime.check_thread().map_err(Error::new)?;
        let data =
            found.as_host_object().and_then(|object| object.data::<Contained<RefCell<T>>>(runtime));
        data.map(|data| &**data).ok_or_else(|| {
            Error::mismatch(cx, &format!("an object of the type {}", T::NAME), found)
        })
    }
}

#[cold]
fn in_use<T: Host>() -> Error {
    Error::new(Diagnostic::new(Cause::Misuse, format!("this {} is already borrowed", T::NAME)))
}

/// What [`Context::lend`] has lent, innermost last.
#[derive(Default)]
struct Loans(Vec<(TypeId, NonNull<()>, Thread)>);

// SAFETY: a loan is followed only on the thread that made it.
unsafe impl Send for Loans {}

/// Ends the innermost loan, even in a panic.
struct Lender<'a>(&'a mut Context);

impl Drop for Lender<'_> {
    fn drop(&mut self) {
        self.0.runtime_mut().state_mut::<Loans>().0.pop();
    }
}

impl Context {
    /// Lets host functions reach `data` through [`Context::lent`] while `action` runs. The data
    /// need not be `Send`.
    ///
    /// ```
    /// use q_core::{Context, Engine, Q};
    ///
    /// let mut q = Engine::new();
    /// q.register("note", |cx: &mut Context, n: i64| cx.lent::<Vec<i64>>().map(|log| log.push(n)))?;
    /// let mut log = vec![1_i64];
    /// q.lend(&mut log, |q| q.eval::<()>(Q, "note 2; note 3"))?;
    /// assert_eq!(log, [1, 2, 3]);
    /// # Ok::<(), q_core::Error>(())
    /// ```
    pub fn lend<T: 'static, R>(
        &mut self,
        data: &mut T,
        action: impl FnOnce(&mut Context) -> R,
    ) -> R {
        let runtime = self.runtime_mut();
        if runtime.try_state::<Loans>().is_none() {
            runtime.set_state(Loans::default());
        }
        runtime.state_mut::<Loans>().0.push((
            TypeId::of::<T>(),
            NonNull::from(data).cast(),
            Thread::current(),
        ));
        let lender = Lender(self);
        action(lender.0)
    }

    /// The innermost data of this type that has been lent on this thread.
    pub fn lent<T: 'static>(&mut self) -> Result<&mut T> {
        let mut loans = self.runtime().try_state::<Loans>().into_iter().flat_map(|loans| &loans.0);
        match loans.rfind(|(kind, ..)| *kind == TypeId::of::<T>()) {
            Some((_, data, thread)) if *thread == Thread::current() => {
                // SAFETY: `lend` holds a unique borrow of this `T` until the loan ends, which it cannot
                // while the context is borrowed. That borrow also keeps a second reference from being made.
                Ok(unsafe { data.cast().as_mut() })
            }
            _ => {
                let message = format!("no {} has been lent on this thread", type_name::<T>());
                let error = Diagnostic::new(Cause::Misuse, message);
                Err(Error::new(error.with_help("make the call inside `lend`")))
            }
        }
    }
}
