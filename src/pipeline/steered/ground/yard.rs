//! The field as it is now: where machines may drive, and which runs are still to be worked.

use geo::{BooleanOps, Intersects, MultiPolygon, unary_union};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::super::clip::{kept_spans, with_room_to_turn};
use super::layout::{Layout, Run};
use super::machine::Machine;
use crate::geometry::{Curve, Frame, Leg, Point, Pose2, Walls, disc, distance_m, inset};
use crate::plan::Strip;
use crate::routing::{Roadmap, SteeredLinks};

/// How far a mission's chord may cut into the machine's clearance.
const CHORD_CUT_M: f64 = 0.25;

pub struct Yard<'a> {
    pub machine: &'a Machine,
    layout: &'a Layout,
    room: MultiPolygon,
    pub walls: Walls,
    /// What a mission's chords stay inside.
    pub chord_walls: Walls,
    pub roadmap: Roadmap,
    pub runs: Vec<Run>,
}

impl<'a> Yard<'a> {
    /// With machines that stand for good at these places.
    pub fn new(
        machine: &'a Machine,
        layout: &'a Layout,
        parked: &[Point],
        worked: &Worked,
    ) -> Self {
        let less_parked = |area: MultiPolygon, radius_m: f64| match parked.is_empty() {
            true => area,
            false => area.difference(&unary_union(&Vec::from_iter(
                parked.iter().map(|&it| disc(it, radius_m)),
            ))),
        };
        let room = less_parked(layout.room.clone(), machine.separation_m);
        let chord_m = (machine.clearance_m - CHORD_CUT_M).max(machine.body_m / 2.0);
        let chord_room = less_parked(
            inset(&layout.ground, chord_m),
            machine.separation_m - CHORD_CUT_M,
        );
        let is_track = |run: &&Run| {
            run.pass
                .is_some_and(|it| it == 0 || it + 1 == layout.passes)
        };
        let tracks = layout.runs.iter().filter(is_track).map(|it| &it.curve);
        let mut yard = Self {
            machine,
            layout,
            walls: Walls::of(&room),
            chord_walls: Walls::of(&chord_room),
            roadmap: Roadmap::new(tracks, 2.0 * machine.scale_m()),
            room,
            runs: Vec::new(),
        };
        yard.runs = layout
            .runs
            .iter()
            .flat_map(|it| yard.open_parts(it, parked, worked))
            .collect();
        yard
    }

    pub fn links(&self) -> SteeredLinks<'_> {
        SteeredLinks::new(self.machine.steering, &self.walls, &self.roadmap)
            .sparing(&self.layout.spared)
    }

    pub fn enters_mainland(&self, link: &Curve) -> bool {
        let spared = &self.layout.spared;
        spared.are_crossed_by(&link.0) || link.start().is_some_and(|it| spared.enclose(it.at))
    }

    /// Which of the connected parts of the room a point is in.
    pub fn part_of(&self, point: Point) -> Option<usize> {
        self.room.iter().position(|it| it.intersects(&point))
    }

    fn open_parts(&self, run: &Run, parked: &[Point], worked: &Worked) -> Vec<Run> {
        let machine = self.machine;
        let length_m = run.curve.length_m();
        // The discs round parked machines are polygons, and so a little wider.
        let clear_m = 1.05 * machine.separation_m;
        let is_open = |pose: Pose2| {
            parked.iter().all(|&it| distance_m(it, pose.at) > clear_m)
                && !worked.covers(pose, machine.tool_m)
        };
        let spans = match parked.is_empty() && worked.0.size() == 0 {
            true => vec![(0.0, length_m)],
            false => kept_spans(
                &run.curve,
                machine.tool_m.min(machine.separation_m) / 4.0,
                is_open,
            ),
        };
        if run.pass.is_some() && spans == [(0.0, length_m)] {
            return vec![run.clone()];
        }
        let mut parts = Vec::from_iter(spans.iter().map(|it| run.curve.part(it.0, it.1)));
        let meets_itself = spans
            .first()
            .zip(spans.last())
            .is_some_and(|(a, b)| a.0 == 0.0 && b.1 == length_m);
        if run.pass.is_some() && meets_itself {
            let first = parts.remove(0);
            parts
                .last_mut()
                .into_iter()
                .for_each(|last| last.append(&first));
        }
        let turnable = parts
            .iter()
            .filter_map(|it| with_room_to_turn(it, &self.walls, machine.radius_m()));
        let long = turnable.filter(|it| it.length_m() >= machine.tool_m / 2.0);
        long.map(|curve| Run { curve, pass: None }).collect()
    }
}

/// The strips of earlier plans, each with half its width.
pub struct Worked(RTree<BoundedLeg>);

type BoundedLeg = GeomWithData<Rectangle<[f64; 2]>, (Leg, f64)>;

impl Worked {
    pub fn of<'a>(strips: impl Iterator<Item = &'a Strip>, frame: Frame) -> Self {
        let indexed = strips.flat_map(|strip| {
            let (whole, half_m) = (frame.leg(strip.from, strip.to), strip.width_m / 2.0);
            // The box of a long strip that runs aslant would hold half the field.
            let count = (whole.length_m() / (10.0 * strip.width_m)).ceil().max(1.0);
            (0..count as u32).map(move |index| {
                let step_m = whole.length_m() / count;
                let leg = whole.part(f64::from(index) * step_m, f64::from(index + 1) * step_m);
                let ends = AABB::<[f64; 2]>::from_corners(leg.from.into(), leg.to.into());
                let low = ends.lower().map(|it| it - 1.1 * half_m);
                let high = ends.upper().map(|it| it + 1.1 * half_m);
                GeomWithData::new(Rectangle::from_corners(low, high), (leg, half_m))
            })
        });
        Self(RTree::bulk_load(indexed.collect()))
    }

    /// Whether a tool of this width would work next to nothing new here.
    fn covers(&self, pose: Pose2, width_m: f64) -> bool {
        [0.0, -width_m / 3.0, width_m / 3.0]
            .into_iter()
            .all(|aside_m| {
                let point = pose.beside(aside_m);
                // Straight strips leave wedges on the outside of a bend.
                let wedge_m = 0.02 + aside_m.abs() / 4.0;
                self.0.locate_all_at_point(point.into()).any(|it| {
                    let (leg, half_m) = it.data;
                    let turned = leg.axes().to_turned(point - leg.from);
                    turned.y.abs() <= half_m
                        && (-wedge_m..=leg.length_m() + wedge_m).contains(&turned.x)
                })
            })
    }
}
