//! Makes jobs' plans, and keeps the latest by number, so that a download is the plan that was seen.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex};

use super::job::{FIELD_FILE, Saved, Store};
use super::refusal::{Outcome, Refusal};
use super::{first_id, lock};
use crate::{Control, Field, Plan, WarningCode};

const MOST_KEPT: usize = 16;

#[derive(Default)]
pub struct Plans {
    /// The last used first.
    kept: Mutex<VecDeque<Kept>>,
    last_id: Mutex<u64>,
    /// The latest planning call for each job.
    running: Mutex<HashMap<String, Control>>,
}

#[derive(Clone)]
pub struct Kept {
    pub id: u64,
    pub plan: Arc<Plan>,
    /// The job and the version that it was made from. None for a flight's plan.
    source: Option<(String, u64)>,
}

impl Plans {
    /// Cancels the job's earlier planning call, and gives the handle for the next.
    pub fn supersede(&self, job_id: &str) -> Control {
        let control = Control::default();
        if let Some(earlier) = lock(&self.running).insert(job_id.into(), control.clone()) {
            earlier.cancel();
        }
        control
    }

    /// The plan that the command line makes from the job's folder.
    pub fn of_job(&self, store: &Store, saved: &Saved, control: &Control) -> Outcome<Kept> {
        let source = Some((saved.id.clone(), saved.version));
        if let Some(kept) = self.find(|kept| kept.source == source) {
            return Ok(kept);
        }
        let settings = saved.job.to_settings()?;
        let (field, warnings) = Field::read_from(&store.files_of(saved)?, FIELD_FILE, &settings)?;
        let mut plan = crate::plan_with(&field, &settings, control)?;
        let typed = warnings.iter().map(|it| WarningCode::FieldFile.because(it));
        plan.typed_warnings.splice(0..0, typed);
        plan.warnings.splice(0..0, warnings);
        Ok(self.keep(Arc::new(plan), source))
    }

    /// The number of a flight's plan, which is kept from now on if it was not.
    pub fn id_of(&self, plan: &Arc<Plan>) -> u64 {
        let known = self.find(|kept| Arc::ptr_eq(&kept.plan, plan));
        known
            .unwrap_or_else(|| self.keep(Arc::clone(plan), None))
            .id
    }

    pub fn get(&self, id: u64) -> Outcome<Kept> {
        let gone = || Refusal::missing("this plan is no longer kept: reload the page");
        self.find(|kept| kept.id == id).ok_or_else(gone)
    }

    fn find(&self, is_wanted: impl Fn(&Kept) -> bool) -> Option<Kept> {
        let mut kept = lock(&self.kept);
        let index = kept.iter().position(is_wanted)?;
        let found = kept.remove(index)?;
        kept.push_front(found.clone());
        Some(found)
    }

    fn keep(&self, plan: Arc<Plan>, source: Option<(String, u64)>) -> Kept {
        let mut last_id = lock(&self.last_id);
        *last_id = first_id().max(*last_id + 1);
        let id = *last_id;
        let new = Kept { id, plan, source };
        let mut kept = lock(&self.kept);
        kept.push_front(new.clone());
        kept.truncate(MOST_KEPT);
        new
    }
}
