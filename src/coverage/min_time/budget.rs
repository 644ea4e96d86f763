//! How much search a job gets. The counts were chosen on the fields of `docs/benchmarks.md`.

use geo::{Area, ConvexHull};

use crate::coverage::apart::PARTING_PRICES;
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

/// A plot that fills less of its convex hull has arms, each of which may want lanes of its own direction.
const COMPACT_SHARE: f64 = 0.8;

/// A single sortie's generations grow with this power of what its first layouts waste, up to this factor.
const WASTE_POWER: i32 = 3;
const MOST_FOR_WASTE: f64 = 2.0;

#[derive(Clone, Copy, Debug)]
pub struct Budget {
    effort: f64,
    case: Case,
    has_few_legs: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Case {
    /// It needs the time for its layout.
    OneSortie,
    /// Several sorties need it for their routes.
    Divided,
    /// Other layouts seldom beat a good comb, so none is bred beside one.
    Comb,
    /// Batteries or giving way upset a comb's balance, so it needs as long a search as any routes.
    UnbalancedComb,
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
        let dear = if task.has_corner_penalty() {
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
            case: Case::OneSortie,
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
            case: if is_divided {
                Case::Divided
            } else {
                Case::OneSortie
            },
            has_few_legs: first.leg_count() <= FEW_LEGS,
        }
    }

    /// What is left to do once this comb has beaten the first routes. The whole search stays if more effort
    /// is asked for, on a plot with arms, and on a small field where giving way decides which layout is best.
    pub fn beside_comb(self, comb: &Routes, task: &Task) -> Self {
        let is_compact =
            task.ground.unsigned_area() > COMPACT_SHARE * task.ground.convex_hull().unsigned_area();
        let is_crowded = self.has_few_legs && task.air.is_some();
        let case = if task.effort > 1.0 || !is_compact || is_crowded {
            self.case
        } else if task.air.is_some() || comb.by_uav.iter().any(|route| route.len() > 1) {
            Case::UnbalancedComb
        } else {
            Case::Comb
        };
        Self { case, ..self }
    }

    pub fn trusts_comb(self) -> bool {
        matches!(self.case, Case::Comb | Case::UnbalancedComb)
    }

    pub fn comb_directions(self) -> usize {
        self.scaled(6.0)
    }

    /// How many candidates get a thorough search.
    pub fn finalists(self) -> usize {
        match self.case {
            Case::OneSortie if self.has_few_legs => 4,
            Case::Divided => 4,
            _ => 2,
        }
    }

    /// For each thorough round: its candidates, and a factor on its moves.
    pub fn finals(self) -> impl Iterator<Item = (usize, f64)> {
        let rounds = if self.case == Case::Comb { 1 } else { 2 };
        [(self.finalists(), 1.0), (2, 2.0)].into_iter().take(rounds)
    }

    /// How many finalists are parted from each other, besides the quickest routes.
    pub fn other_starts(self) -> usize {
        if self.has_few_legs { 3 } else { 0 }
    }

    /// How many moves are priced for each. Where the legs are many, each is dear and few of them gain.
    pub fn parting_prices(self) -> f64 {
        PARTING_PRICES * if self.has_few_legs { 1.0 } else { 0.5 }
    }

    /// Changes tried on each plot of several, judged with no route.
    pub fn changes_alone(self) -> usize {
        self.scaled(200.0)
    }

    pub fn directions(self) -> usize {
        self.scaled(3.0).max(usize::from(self.effort > 0.2) + 1)
    }

    /// The numbers of headlands to try in a layout: each UAV can use two, and the nearest one.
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

    /// The more that the first layouts waste, the more a search gains. A `relative_waste` of 1 is the usual,
    /// and the least that is assumed where more effort is asked for.
    pub fn generations(self, relative_waste: f64, task: &Task) -> usize {
        let waste = relative_waste.max(if task.effort > 1.0 { 1.0 } else { 0.0 });
        self.scaled(match self.case {
            Case::OneSortie => 8.0 * waste.powi(WASTE_POWER).min(MOST_FOR_WASTE),
            _ => 3.0,
        })
    }

    /// How many are sketched in a generation of one line. A quarter of them are routed.
    pub fn children(self) -> usize {
        self.scaled(50.0)
            .min(if self.case == Case::OneSortie { 12 } else { 8 })
    }

    pub fn quick_moves(self, routes: &Routes) -> f64 {
        routes.leg_count() as f64
            * if self.case == Case::OneSortie {
                35.0
            } else {
                20.0
            }
    }

    pub fn thorough_moves(self, routes: &Routes) -> f64 {
        let per_leg = match self.case {
            Case::OneSortie => 25.0,
            Case::Comb => 140.0,
            Case::Divided | Case::UnbalancedComb => 480.0,
        };
        routes.leg_count() as f64 * self.effort * per_leg
    }

    fn scaled(self, count: f64) -> usize {
        (count * self.effort).ceil() as usize
    }
}
