//! What is known to have been flown of each leg of work. The payload says what that counts for.

use std::sync::Arc;

use rstar::RTree;

use crate::config::utc_time;
use crate::geometry::{Frame, Leg, envelope};
use crate::payload::{Cell, Credit, Payload, Progress, Span};
use crate::plan::{Plan, Strip, UavPlan, Waypoint};

/// Less than this between two confirmed stretches is no gap.
const NO_GAP_M: f64 = 1e-3;

#[derive(Clone, Debug)]
pub struct WorkLeg {
    pub line: Leg,
    start: Waypoint,
    payload: Arc<dyn Payload>,
    cell: Cell,
    /// The sortie that it is in, from 0, and the waypoint at which it starts.
    pub sortie: usize,
    pub waypoint: usize,
    /// The stretches that were surely flown, as distances from its start, in order and apart.
    pub confirmed_m: Vec<Span>,
    /// How far it may have been flown.
    pub begun_m: f64,
    /// How many of the job's spots have their centre under it.
    pub spots: usize,
    /// When it is planned to start and to end, on the mission clock.
    planned_s: [f64; 2],
    /// When a flight log first and last shows the UAV on it, in Unix time.
    pub logged_s: Option<[f64; 2]>,
}

/// One UAV's legs of work, in the order of flight.
pub fn work_legs(uav: &UavPlan, plan: &Plan) -> Vec<WorkLeg> {
    let payload = plan.payload();
    let frame = Frame::new(plan.origin);
    let centres = plan
        .field
        .spots
        .iter()
        .filter_map(|it| Some(it.centre(frame)?.into()));
    let centres: RTree<[f64; 2]> = RTree::bulk_load(centres.collect());
    let spots_under = |leg: Leg| {
        let aside_m = plan
            .settings
            .hover_l()
            .map_or(plan.lane_spacing_m / 2.0, |_| leg.length_m());
        let near = centres.locate_in_envelope(envelope(leg.corners(aside_m, 0.0)));
        near.filter(|&&at| leg.strip_holds(at.into(), aside_m, 0.0))
            .count()
    };
    let mut legs = Vec::new();
    for (sortie, flight) in uav.sorties.iter().enumerate() {
        legs.extend(
            flight
                .legs()
                .filter(|leg| leg.start.survey)
                .map(|leg| WorkLeg {
                    line: leg.over(frame),
                    start: *leg.start,
                    payload: Arc::clone(&payload),
                    cell: plan.cell(),
                    sortie,
                    waypoint: leg.index,
                    confirmed_m: Vec::new(),
                    begun_m: 0.0,
                    spots: spots_under(leg.over(frame)),
                    planned_s: [leg.start.depart_s, leg.end.arrive_s],
                    logged_s: None,
                }),
        );
    }
    legs
}

/// The share of these legs' length that is not to be flown again, with half a cell past each end counted.
pub fn done_share<'a>(legs: impl IntoIterator<Item = &'a WorkLeg>, cell_length_m: f64) -> f64 {
    let mut total_m = 0.0;
    let mut done_m = 0.0;
    for leg in legs {
        let credit = leg.credit();
        let spans = credit.done_m.iter().chain(&credit.unsure_m);
        let own_m = spans.fold(0.0, |sum, (from_m, to_m)| {
            sum + to_m - from_m + cell_length_m
        });
        let whole_m = leg.line.length_m() + cell_length_m;
        total_m += whole_m;
        done_m += if credit.left.is_empty() {
            whole_m
        } else {
            own_m.min(whole_m)
        };
    }
    if done_m < total_m {
        done_m / total_m
    } else {
        1.0
    }
}

impl WorkLeg {
    /// Its place in the order of flight.
    pub fn key(&self) -> (usize, usize) {
        (self.sortie, self.waypoint)
    }

    /// Notes a stretch as surely flown. True if any of it is new.
    pub fn confirm(&mut self, from_m: f64, to_m: f64) -> bool {
        let from_m = from_m.max(0.0);
        let to_m = to_m.min(self.line.length_m());
        let is_known = |known: &Span| known.0 <= from_m && to_m <= known.1;
        if from_m >= to_m || self.confirmed_m.iter().any(is_known) {
            return false;
        }
        self.confirmed_m.push((from_m, to_m));
        self.confirmed_m.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.confirmed_m.dedup_by(|next, last| {
            let is_joined = next.0 <= last.1 + NO_GAP_M;
            if is_joined {
                last.1 = last.1.max(next.1);
            }
            is_joined
        });
        true
    }

    /// Notes that the leg may have been flown this far. True if that is further than before.
    pub fn begin(&mut self, to_m: f64) -> bool {
        let before_m = self.begun_m;
        self.begun_m = to_m.min(self.line.length_m()).max(before_m);
        self.begun_m > before_m
    }

    pub fn credit(&self) -> Credit {
        self.payload.credit(&Progress {
            leg: self.line,
            start: &self.start,
            cell: self.cell,
            confirmed_m: &self.confirmed_m,
            begun_m: self.begun_m,
        })
    }

    /// The ground that is done or may be, in the order of flight.
    pub fn strips(&self, uav: &str, plan: &Plan, frame: Frame) -> Vec<Strip> {
        let credit = self.credit();
        let done = credit.done_m.into_iter().map(|span| (span, false));
        let unsure = credit.unsure_m.into_iter().map(|span| (span, true));
        let mut spans: Vec<_> = done.chain(unsure).collect();
        spans.sort_by(|(a, _), (b, _)| a.0.total_cmp(&b.0));
        let conditions = || {
            let mut conditions = plan.conditions(self.planned_s, &self.start)?;
            if let Some([Some(start), Some(end)]) = self.logged_s.map(|it| it.map(utc_time)) {
                (conditions.start, conditions.end) = (start, end);
            }
            Some(conditions)
        };
        let strip = |((from_m, to_m), unsure): (Span, bool)| Strip {
            uav: uav.into(),
            from: frame.to_wgs84(self.line.at(from_m)),
            to: frame.to_wgs84(self.line.at(to_m)),
            width_m: plan.lane_spacing_m,
            photo_spacing_m: plan.photo_spacing_m,
            pass: self.start.pass,
            rate_l_ha: self.start.rate_l_ha,
            unsure,
            conditions: conditions(),
        };
        spans.into_iter().map(strip).collect()
    }
}
