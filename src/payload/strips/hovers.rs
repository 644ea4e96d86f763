//! Doses from a hover, as for trees. Each is a leg so short that the vehicle stands still on it, whose rate
//! gives the dose. Tanks, replans and records then count it as they do any strip.

use geo::{Intersects, MultiPolygon};
use rstar::RTree;

use super::Strips;
use crate::geometry::{Field, Frame, Leg, Point, short_tour};
use crate::payload::{Dose, LayoutRequest};

pub const HOVER_LEG_M: f64 = 0.1;
/// Targets that are nearer to each other than this are one.
const SAME_TARGET_M: f64 = 0.3;
const KICKS_PER_TARGET: usize = 100;
const MOST_KICKS: usize = 100_000;

/// The leg at each of the field's spots that lies in the room, once for those that are in one place.
pub fn hover_legs(field: &Field, frame: Frame, room: &MultiPolygon) -> Vec<Leg> {
    let half = Point::from((HOVER_LEG_M / 2.0, 0.0));
    let mut known = RTree::<[f64; 2]>::new();
    let centres = field
        .spots
        .iter()
        .filter_map(|it| it.centre(frame))
        .filter(|&at| {
            let is_new = !is_among(at, &known);
            known.insert(at.into());
            is_new && room.intersects(&at)
        });
    centres.map(|at| Leg::new(at - half, at + half)).collect()
}

/// The middles of these legs.
pub fn hover_places(legs: impl Iterator<Item = Leg>) -> RTree<[f64; 2]> {
    RTree::bulk_load(legs.map(|it| ((it.from + it.to) / 2.0).into()).collect())
}

pub fn is_among(at: Point, places: &RTree<[f64; 2]>) -> bool {
    places
        .locate_within_distance(at.into(), SAME_TARGET_M.powi(2))
        .next()
        .is_some()
}

/// Those that are not yet done, in the order of a short tour.
pub fn lay(request: &LayoutRequest, room: &MultiPolygon, rate_l_ha: f64, hover_s: f64) -> Strips {
    let done = hover_places(
        request
            .explored
            .iter()
            .map(|it| request.frame.leg(it.from, it.to)),
    );
    let left = hover_places(request.left.iter().map(|it| it.1));
    let mut legs = hover_legs(request.field, request.frame, room);
    legs.retain(|leg| {
        let is_open = request
            .airspaces
            .iter()
            .any(|it| it.contains(leg.from) && it.contains(leg.to));
        // One stop of a day has only the legs that it is given.
        let is_wanted =
            is_among(leg.from, &left) || request.open.intersects(&leg.at(HOVER_LEG_M / 2.0));
        is_open && is_wanted && !is_among(leg.from, &done)
    });
    let places: Vec<Point> = [request.home]
        .into_iter()
        .chain(legs.iter().map(|it| it.from))
        .collect();
    let order = short_tour(&places, MOST_KICKS.min(KICKS_PER_TARGET * legs.len()));
    let legs = || order[1..].iter().map(|&it| legs[it - 1]);
    Strips {
        legs: legs().map(|leg| (None, leg)).collect(),
        doses: legs()
            .map(|leg| Dose {
                leg,
                rate_l_ha,
                slowed: None,
                hover_s,
            })
            .collect(),
        skipped: Vec::new(),
    }
}
