//! Ground to legs of work: a file or folder per planner. A planner judges its legs by routing them.

mod apart;
mod cover;
mod directions;
mod lanes;
mod min_time;
mod patch;
mod reshape;
mod resume;
mod size;
mod tidy;
mod trapezoid;
mod trim;
mod wavefront;

pub use directions::directions_for;
pub use resume::{Left, resume, route_as_laid};
pub use size::{check_size, check_sorties};

use self::tidy::tidy;
use crate::Result;
use crate::config::PlannerKind;
use crate::routing::{Routes, Task};

/// The planner's routes, and for `min_time` its rivals' too: which lands first is known only once
/// the UAVs have been kept apart.
pub fn candidates(kind: PlannerKind, task: &Task) -> Result<Vec<Routes>> {
    Ok(match kind {
        PlannerKind::Trapezoid => vec![tidy(trapezoid::routes(task), task)],
        PlannerKind::Wavefront => vec![tidy(wavefront::routes(task)?, task)],
        PlannerKind::MinTime => {
            let rivals = || {
                // A wavefront turns at will, so it is no rival where the direction is fixed.
                let wavefront = task.sweep.is_none().then(|| wavefront::routes(task).ok());
                [Some(trapezoid::routes(task)), wavefront.flatten()]
                    .map(|rival| Some(tidy(rival?, task)))
            };
            let (own, rivals) = rayon::join(|| min_time::routes(task), rivals);
            std::iter::once(own)
                .chain(rivals.into_iter().flatten())
                .collect()
        }
    })
}
