//! How much search a job gets. The counts were chosen on the fields of `docs/benchmarks.md`.

use crate::geometry::Leg;
use crate::routing::{Routes, Task};

/// A field of about 80 ha gets an effort of 1. A shorter flight has less to gain, a longer one more.
const USUAL_LANES: f64 = 45.0;
/// Past this size the effort falls, so that the time grows with the root of the size.
const LARGE_LANES: f64 = 150.0;
const EDGES_PER_LANE: f64 = 10.0;
const LEAST_EFFORT: f64 = 0.25;
/// Where corners are dear, a small field's layouts differ more, and it gets this many times the effort.
const DEAR_CORNERS: f64 = 3.0;
/// Up to this many legs, reshaping and giving way change a plan by more than its layouts differ.
const FEW_LEGS: usize = 40;
/// Obstacles make each layout dearer, and a single sortie gains little from more of them. Its effort
/// halves if finding the ways of one layout takes this many moves.
const FEW_WAY_MOVES: f64 = 60.0;
const LEAST_AMONG_OBSTACLES: f64 = 0.25;
/// Past this many, as in a maze, the effort of any job falls.
const MANY_WAY_MOVES: f64 = 20_000.0;

#[derive(Clone, Copy, Debug)]
pub struct Budget {
    effort: f64,
    /// Several sorties need the time for their routes, a single one for its layout.
    is_divided: bool,
    has_few_legs: bool,
}

impl Budget {
    pub fn for_size(task: &Task) -> Self {
        let edges = || task.plots.iter().flat_map(|plot| &plot.edges);
        let lanes = edges().map(Leg::length_m).sum::<f64>() / 4.0 / task.cell.width_m;
        let size = lanes + edges().count() as f64 / EDGES_PER_LANE;
        let least = if task.fleet.len() > 1 {
            0.7
        } else {
            LEAST_EFFORT
        };
        let dear = if task.are_corners_dear() {
            DEAR_CORNERS
        } else {
            1.0
        };
        let effort = (lanes / USUAL_LANES)
            .max((dear * lanes / USUAL_LANES).min(1.2))
            .clamp(f64::max(least, dear * LEAST_EFFORT), 1.5)
            .min((LARGE_LANES / size).sqrt());
        Self {
            effort: task.effort * effort,
            is_divided: false,
            has_few_legs: false,
        }
    }

    /// Takes in what the first routes cost to find, and what they are like.
    pub fn knowing(self, first: &Routes, way_moves: usize, task: &Task) -> Self {
        let is_divided = first.is_divided();
        let way_moves = way_moves as f64;
        let effort = if is_divided {
            self.effort.min(task.effort)
        } else {
            let share = (1.0 / (1.0 + way_moves / FEW_WAY_MOVES)).max(LEAST_AMONG_OBSTACLES);
            (share * self.effort).max(self.effort.min(task.effort * LEAST_EFFORT))
        };
        Self {
            effort: effort.min(task.effort * MANY_WAY_MOVES / way_moves),
            is_divided,
            has_few_legs: first.leg_count() <= FEW_LEGS,
        }
    }

    /// The candidates of each thorough round, and its length.
    pub fn finals(self) -> [(usize, f64); 2] {
        [
            (
                if self.has_few_legs && !self.is_divided {
                    8
                } else {
                    4
                },
                1.0,
            ),
            (2, 2.0),
        ]
    }

    /// How many finalists are parted from each other, besides the quickest routes.
    pub fn other_starts(self) -> usize {
        if self.has_few_legs { 3 } else { 0 }
    }

    /// Changes tried on each plot of several, judged with no route.
    pub fn changes_alone(self) -> usize {
        self.scaled(200.0)
    }

    pub fn directions(self) -> usize {
        self.scaled(3.0).max(usize::from(self.effort > 0.2) + 1)
    }

    /// The numbers of headlands to try: a fleet can use one for each way out or home but one.
    pub fn headland_counts(self, uavs: usize) -> impl Iterator<Item = usize> + Clone {
        [0, 1, 2, 3, 5, 7]
            .into_iter()
            .filter(move |&count| count < 2 * uavs)
            .take(self.scaled(6.0))
    }

    /// How many of the first sketches are routed.
    pub fn founders(self) -> usize {
        self.scaled(16.0)
    }

    pub fn generations(self) -> usize {
        self.scaled(if self.is_divided { 3.0 } else { 12.0 })
    }

    /// How many are sketched in a generation of one line. A quarter of them are routed.
    pub fn children(self) -> usize {
        self.scaled(50.0).min(8)
    }

    pub fn quick_moves(self, routes: &Routes) -> f64 {
        routes.leg_count() as f64 * if self.is_divided { 20.0 } else { 35.0 }
    }

    pub fn thorough_moves(self, routes: &Routes) -> f64 {
        routes.leg_count() as f64 * self.effort * if self.is_divided { 480.0 } else { 40.0 }
    }

    fn scaled(self, count: f64) -> usize {
        (count * self.effort).ceil() as usize
    }
}
