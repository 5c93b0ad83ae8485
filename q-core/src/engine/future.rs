//! Async hosts. A host function's future is the request of a task, which the caller awaits.

use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::Pin;
use std::task::Poll;

use super::contained::Contained;
use super::{
    Arguments, Context, Error, FromValue, Func, HostFunction, IntoValue, Pending, Progress, Result,
    Value,
};
use crate::raw::Class;
use crate::vm::Wanted;

static FUTURE: Class = Class::new("future");

type Answer = Box<dyn FnOnce(&mut Context) -> Result<Value> + Send>;
type Request = Pin<Box<dyn Future<Output = Answer> + Send>>;

impl Context {
    /// As [`Context::register`], for a closure that gives a future. Scripts call it like any
    /// function, but only directly under [`Func::call_async`].
    ///
    /// ```
    /// use q_core::{Engine, Func, Q};
    ///
    /// async fn quote() -> q_core::Result<f64> {
    ///     let mut q = Engine::new();
    ///     q.register_async("rate", |sku: String| async move { sku.len() as f64 })?;
    ///     let due: Func<(f64,), f64> = q.eval(Q, "(:qty => qty * rate \"A-1\")")?;
    ///     due.call_async(&mut q, (7.0,)).await
    /// }
    /// # let mut cx = std::task::Context::from_waker(std::task::Waker::noop());
    /// # assert!(matches!(std::pin::pin!(quote()).poll(&mut cx), std::task::Poll::Ready(Ok(21.0))));
    /// ```
    pub fn register_async<Types, F>(
        &mut self,
        name: &str,
        closure: impl HostFunction<Types, F>,
    ) -> Result<()>
    where
        F: Future<Output: IntoValue + Send> + Send + 'static,
    {
        let function = closure.into_function(self, name, |future, cx| {
            let request: Request = Box::pin(async {
                let output = future.await;
                Box::new(|cx: &mut Context| output.into_value(cx)) as Answer
            });
            let runtime = cx.runtime();
            let request = runtime.object_with(&FUTURE, [], Contained::new(Some(request)));
            Pending(Value::new(runtime, request.into())).into_value(cx).map_err(|mut wait| {
                wait.0.diagnostic.help = Some("call the script with `call_async`".into());
                wait
            })
        })?;
        self.set(name, function)
    }

    fn take_request(&mut self, request: &Value) -> Option<Request> {
        let object = request.get(self).ok()?.as_object(&FUTURE)?;
        object.data_mut::<Contained<Option<Request>>>(self.runtime_mut()).take()
    }
}

impl<A: Arguments, R: FromValue> Func<A, R> {
    /// Calls it, awaiting the futures of [async host functions](Context::register_async), and
    /// letting other futures run after each [slice](super::Limits::slice). Any executor will do,
    /// and dropping the future cancels the call.
    ///
    /// To the limits it is one call, whose time includes the waits. A wait is not cut short.
    pub async fn call_async(&self, cx: &mut Context, arguments: A) -> Result<R> {
        let arguments = arguments.into_values(cx)?;
        let task = cx.start::<Value>(self.value(), arguments.as_ref())?;
        let mut is_continued = false;
        loop {
            match task.advance(cx, Wanted::Task, std::mem::replace(&mut is_continued, true))? {
                Progress::Result(result) => return R::from_value(result, cx),
                Progress::Finished => return R::from_value(Value::NO_RESULT, cx),
                Progress::Paused => give_way().await,
                Progress::Waiting(request) => {
                    let answer = match cx.take_request(&request) {
                        Some(request) => answer_of(request).await.and_then(|answer| answer(cx)),
                        None => Err(Error::misuse(
                            "an async call cannot answer a request that is no future",
                        )),
                    };
                    task.reply(cx, answer)?;
                }
            }
        }
    }
}

async fn answer_of(mut request: Request) -> Result<Answer> {
    poll_fn(|context| match catch_unwind(AssertUnwindSafe(|| request.as_mut().poll(context))) {
        Ok(progress) => progress.map(Ok),
        Err(panic) => Poll::Ready(Err(Error::panicked(&*panic))),
    })
    .await
}

async fn give_way() {
    let mut has_waited = false;
    poll_fn(|context| {
        if std::mem::replace(&mut has_waited, true) {
            return Poll::Ready(());
        }
        context.waker().wake_by_ref();
        Poll::Pending
    })
    .await;
}
