//! One piece of work for each of several vehicles, side by side.

use std::collections::BTreeMap;
use std::task::Poll;

use crate::station::Failure;

/// How the work ended for each UAV.
pub type Outcomes<T> = BTreeMap<String, Result<T, Failure>>;

pub struct Batch<Work, T> {
    running: Vec<(String, Work)>,
    ended: Outcomes<T>,
}

impl<Work, T> Batch<Work, T> {
    pub fn start(ids: Vec<String>, mut start: impl FnMut(&str) -> Work) -> Self {
        Self {
            running: ids.iter().map(|id| (id.clone(), start(id))).collect(),
            ended: Outcomes::new(),
        }
    }

    /// Ready one call after the last has ended, so that the link's states are at least as new as the outcomes.
    pub fn poll(
        &mut self,
        mut poll: impl FnMut(&mut Work) -> Poll<Result<T, Failure>>,
    ) -> Poll<Outcomes<T>> {
        if self.running.is_empty() {
            return Poll::Ready(std::mem::take(&mut self.ended));
        }
        self.running.retain_mut(|(id, work)| {
            let ended = poll(work).map(|outcome| self.ended.insert(id.clone(), outcome));
            ended.is_pending()
        });
        Poll::Pending
    }
}
