//! Ground to legs of work: a file or folder per planner. A planner judges its legs by routing them.

mod cover;
mod deconflict;
mod directions;
mod lanes;
mod min_time;
mod patch;
mod reshape;
mod resume;
mod rings;
mod size;
mod swaths;
mod tidy;
mod trapezoid;
mod trim;
mod wavefront;

pub use directions::directions_for;
pub use resume::{Left, resume, route_as_laid};
pub use rings::{RING_TOLERANCE_M, rings};
pub use size::{check_size, check_sorties};
pub use swaths::{Swath, SwathRules};

use self::tidy::tidy;
use crate::Result;
use crate::config::PlannerKind;
use crate::routing::{Routes, Task};
use crate::separation::Traffic;

/// The planner's routes. `min_time` offers its best few and those of `trapezoid`, since which lands first
/// is known only once the UAVs have been kept apart. With `traffic`, it plans for what that will cost.
pub fn candidates(
    kind: PlannerKind,
    task: &Task,
    traffic: Option<&Traffic>,
) -> Result<Vec<Routes>> {
    let trapezoid = || tidy(trapezoid::routes(task), task);
    Ok(match kind {
        PlannerKind::Trapezoid => vec![trapezoid()],
        PlannerKind::Wavefront => vec![tidy(wavefront::routes(task)?, task)],
        PlannerKind::MinTime => {
            let (mut own, rival) = rayon::join(|| min_time::routes(task, traffic), trapezoid);
            own.push(rival);
            own
        }
    })
}
