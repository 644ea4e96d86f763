//! Where a wing's path may lie, and its links from pose to pose in the wind.

use geo::{BooleanOps, BoundingRect, MultiPolygon, Rect};

use crate::config::Holes;
use crate::coverage::rings;
use crate::geometry::{Curve, Hazards, Point, Pose2, Site, Steering, Walls, inset};
use crate::routing::{Roadmap, SteeredLinks};
use crate::vehicle::Wing;
use crate::{Result, Settings};

/// How far from the field and the homes a path may reach, in turn radii.
const REACH_RADII: f64 = 100.0;

pub struct Sky {
    pub walls: Walls,
    /// Round every obstacle, however low, for the climb from a runway and the descent to it.
    pub low_walls: Walls,
    /// Whether anything limits flight.
    pub is_limited: bool,
    roadmap: Roadmap,
    radius_m: f64,
}

impl Sky {
    /// For the wing of the fleet that turns widest.
    pub fn new(wing: &Wing, settings: &Settings, site: &Site, homes: &[Point]) -> Result<Self> {
        let (rules, radius_m, stray_m) =
            (settings.airspace, wing.widest_radius_m(), wing.stray_m());
        let corners = site
            .ground
            .bounding_rect()
            .into_iter()
            .flat_map(|it| [it.min(), it.max()]);
        let places = geo::LineString::from_iter(corners.chain(homes.iter().copied()));
        let bounds = places
            .bounding_rect()
            .unwrap_or(Rect::new(Point::zero(), Point::zero()));
        let reach = Point::from((1.0, 1.0)) * REACH_RADII * radius_m;
        let outer = match &site.geofence {
            Some(geofence) => inset(geofence, stray_m),
            None => Rect::new(bounds.min() - reach, bounds.max() + reach).into(),
        };
        let hazards = Hazards::of(site, None, rules.obstacle_clearance_m);
        let obstacles = |height_m| -> Result<MultiPolygon> {
            Ok(inset(
                &hazards.area_reaching(height_m)?,
                -rules.obstacle_clearance_m - stray_m,
            ))
        };
        let zones = inset(
            &site.avoided(rules.holes == Holes::Avoid),
            -rules.clearance_m - stray_m,
        );
        let blocked = zones.union(&obstacles(settings.work_altitude_m())?);
        let is_limited = site.geofence.is_some() || !blocked.0.is_empty();
        let room = outer.difference(&blocked);
        let walls = Walls::of(&room);
        let tracks = match is_limited {
            true => rings(&inset(&room, radius_m), &walls, radius_m, radius_m),
            false => Vec::new(),
        };
        Ok(Self {
            low_walls: Walls::of(&outer.difference(&obstacles(f64::MIN)?)),
            roadmap: Roadmap::new(&tracks, 2.0 * radius_m),
            walls,
            is_limited,
            radius_m,
        })
    }

    pub fn links(&self, wing: Wing) -> WingLinks<'_> {
        WingLinks {
            wing,
            walls: &self.walls,
            widest: SteeredLinks::new(
                Steering::forwards(self.radius_m),
                &self.walls,
                &self.roadmap,
            ),
        }
    }
}

pub struct WingLinks<'a> {
    pub wing: Wing,
    walls: &'a Walls,
    widest: SteeredLinks<'a>,
}

impl WingLinks<'_> {
    /// About how long [`Self::link`] takes, with no search round obstacles.
    pub fn estimate_s(&mut self, from: Pose2, to: Pose2) -> f64 {
        match self.direct(from, to) {
            Some(curve) => self.time_s(&curve),
            None => self.widest.estimate_m(from, to) / self.wing.airspeed_mps,
        }
    }

    /// The quickest link from any of some poses to any of others.
    pub fn link(&mut self, starts: &[Pose2], goals: &[Pose2]) -> Option<Curve> {
        let pairs = starts
            .iter()
            .flat_map(|&from| goals.iter().map(move |&to| (from, to)));
        let direct = pairs
            .filter_map(|(from, to)| self.direct(from, to))
            .map(|it| (self.time_s(&it), it));
        let best = direct.min_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1);
        best.or_else(|| Some(self.widest.link(starts, goals)?.1))
    }

    pub fn time_s(&self, curve: &Curve) -> f64 {
        curve.0.iter().map(|it| self.wing.time_s(it)).sum()
    }

    /// One curve, with a radius that is wide enough for the strongest tailwind in its turns.
    fn direct(&self, from: Pose2, to: Pose2) -> Option<Curve> {
        let wind_mps = self.wing.wind_speed_mps();
        let steps: &[f64] = if wind_mps > 0.0 {
            &[0.1, 0.5, 1.0]
        } else {
            &[0.0]
        };
        let curves = steps.iter().filter_map(|share| {
            let steering = Steering::forwards(self.wing.radius_m(share * wind_mps));
            let is_sound = |arcs: &[_]| {
                self.wing.tailwind_mps(arcs) <= share * wind_mps + 1e-6
                    && !self.walls.are_crossed_by(arcs)
            };
            steering.best([from, to], f64::INFINITY, |arcs| {
                is_sound(arcs).then_some(0.0)
            })
        });
        curves.min_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1)
    }
}
