//! Ground to legs of work: a file or folder per planner. A planner judges its legs by routing them.

mod cover;
mod directions;
mod lanes;
mod min_time;
mod patch;
mod resume;
mod trapezoid;
mod trim;
mod wavefront;

pub use resume::resume;

use crate::Result;
use crate::config::PlannerKind;
use crate::routing::{Routes, Task};

/// The planner's routes, and for `min_time` its rivals' too: which lands first is known only once
/// the UAVs have been kept apart.
pub fn candidates(kind: PlannerKind, task: &Task) -> Result<Vec<Routes>> {
    Ok(match kind {
        PlannerKind::Trapezoid => vec![trapezoid::routes(task)],
        PlannerKind::Wavefront => vec![wavefront::routes(task)?],
        PlannerKind::MinTime => {
            let rivals = || {
                // A wavefront turns at will, so it is no rival where the direction is fixed.
                let wavefront = task.sweep.is_none().then(|| wavefront::routes(task).ok());
                [Some(trapezoid::routes(task)), wavefront.flatten()]
            };
            let (own, rivals) = rayon::join(|| min_time::routes(task), rivals);
            std::iter::once(own)
                .chain(rivals.into_iter().flatten())
                .collect()
        }
    })
}
