//! Waiting within a call, which the node's loop polls once a spin.

use std::future::poll_fn;
use std::pin::pin;
use std::task::Poll;
use std::time::{Duration, Instant};

use futures::FutureExt;

use crate::mavlink::{Cause, Failure, Task};

/// What `find` first gives, or None once the time is up.
pub async fn within<T>(time: Duration, mut find: impl FnMut() -> Option<T>) -> Option<T> {
    let start = Instant::now();
    poll_fn(|context| match find() {
        None if start.elapsed() < time => {
            // A long `join_all` polls only what has been woken.
            context.waker().wake_by_ref();
            Poll::Pending
        }
        found => Poll::Ready(found),
    })
    .await
}

pub async fn timed<T>(time: Duration, future: impl Future<Output = T>) -> Option<T> {
    let mut future = pin!(future);
    within(time, || future.as_mut().now_or_never()).await
}

pub async fn pause(time: Duration) {
    within(time, || None::<()>).await;
}

/// Every task ends by itself.
pub async fn finished<T>(task: Result<Task<T>, Failure>) -> Result<T, Failure> {
    let task = task?;
    within(Duration::MAX, || task.is_finished().then_some(())).await;
    let broken = |_| Err(Cause::Link.because("the bridge broke down; see the console"));
    task.join().unwrap_or_else(broken)
}
