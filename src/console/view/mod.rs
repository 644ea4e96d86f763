//! A plan as the page draws it. Positions are longitude, then latitude, as in GeoJSON.

mod coverage;
mod profile;

use serde::Serialize;

pub use self::coverage::{Coverage, Patch};
pub use self::profile::Profile;
use super::plans::Kept;
use crate::geometry::Frame;
use crate::station::Message;
use crate::{Dosing, LatLon, Plan, Sortie, UavPlan, VehicleKind, Waypoint};

type Position = [f64; 2];

const REMARKS: [&str; 4] = ["Spots", "Saved", "Drive", "Batteries"];

#[derive(Serialize)]
pub struct PlanView {
    /// Names it in the routes under `/api/plans`.
    id: u64,
    revision: u32,
    kind: VehicleKind,
    start_s: f64,
    makespan_s: f64,
    field_area_m2: f64,
    unreachable_area_m2: f64,
    coverage: f64,
    nine_view_share: Option<f64>,
    dosing: Option<Dosing>,
    /// That of the loads, and with `/ha` of the rates.
    unit: &'static str,
    /// Each spot's outline, and whether it lacks its dose.
    spots: Vec<(Vec<Position>, bool)>,
    altitude_m: f64,
    gsd_cm: f64,
    lane_spacing_m: f64,
    closest_approach_m: Option<f64>,
    centre: Position,
    /// The whole degree, from 0 to 179, along which most of the work is flown.
    lane_bearing_deg: Option<usize>,
    /// The field as it was planned, with what its files added.
    shapes: Vec<super::job::Shape>,
    unreachable: Vec<Vec<Vec<Position>>>,
    uavs: Vec<UavView>,
    stops: Vec<StopView>,
    /// The summary's lines that the page has no figure of its own for.
    remarks: Vec<(&'static str, String)>,
    warnings: Vec<Message>,
    /// What a pilot must know before loading the mission files.
    file_notes: Vec<String>,
}

#[derive(Serialize)]
struct StopView {
    place: Position,
    ready_s: f64,
    leave_s: f64,
}

#[derive(Serialize)]
struct UavView {
    id: String,
    home: Position,
    lost: bool,
    /// The extensions of its mission files.
    formats: Vec<&'static str>,
    sorties: Vec<SortieView>,
}

#[derive(Serialize)]
struct SortieView {
    start_s: f64,
    end_s: f64,
    /// The index of its stop.
    site: Option<usize>,
    /// How long it waits on the ground for other UAVs.
    delay_s: Option<f64>,
    length_m: f64,
    photos: Option<usize>,
    litres: Option<f64>,
    waypoints: Vec<WaypointView>,
}

/// The position, the times of arrival and departure, and whether the leg from here is work.
/// A large plan has a hundred thousand, so they go unnamed.
type WaypointView = (Position, f32, f32, bool);

impl PlanView {
    pub fn of(Kept { id, plan, .. }: &Kept) -> Self {
        let rings = |plot: &crate::Plot| {
            let rings = [&plot.boundary].into_iter().chain(&plot.holes);
            Vec::from_iter(rings.map(|ring| ring.iter().copied().map(position).collect()))
        };
        let stop = |it: &crate::Stop| StopView {
            place: position(it.place),
            ready_s: it.ready_s,
            leave_s: it.leave_s,
        };
        Self {
            id: *id,
            revision: plan.revision,
            kind: plan.settings.kind(),
            start_s: plan.start_s,
            makespan_s: plan.makespan_s,
            field_area_m2: plan.field_area_m2,
            unreachable_area_m2: plan.unreachable_area_m2,
            coverage: plan.coverage,
            nine_view_share: plan.nine_view_share,
            dosing: plan.dosing,
            unit: plan.material.unit(),
            spots: spots(plan),
            altitude_m: plan.altitude_m,
            gsd_cm: plan.gsd_cm,
            lane_spacing_m: plan.lane_spacing_m,
            closest_approach_m: plan.closest_approach_m,
            centre: position(plan.field.centre().unwrap_or(plan.origin)),
            lane_bearing_deg: lane_bearing_deg(plan),
            shapes: super::job::Shape::all_of(&plan.field),
            unreachable: plan.unreachable.iter().map(rings).collect(),
            uavs: UavView::all_of(plan),
            stops: plan.stops.iter().map(stop).collect(),
            remarks: plan
                .summary()
                .figures
                .into_iter()
                .filter(|it| REMARKS.contains(&it.0))
                .collect(),
            warnings: Message::of_plan(plan),
            file_notes: plan.file_notes(),
        }
    }
}

impl UavView {
    fn all_of(plan: &Plan) -> Vec<Self> {
        let delays = plan.delayed_takeoffs();
        let view = |uav: &UavPlan| {
            let sortie = |(sortie, number)| {
                let mut own = delays.iter().filter(|delay| delay.uav == uav.id);
                let delay = own.find(|delay| delay.sortie == number);
                SortieView::of(plan, sortie, delay.map(|delay| delay.delay_s))
            };
            Self {
                id: uav.id.clone(),
                home: position(uav.home),
                lost: uav.lost,
                formats: plan.mission_endings(&uav.id),
                sorties: uav.sorties.iter().zip(1..).map(sortie).collect(),
            }
        };
        plan.uavs.iter().map(view).collect()
    }
}

impl SortieView {
    fn of(plan: &Plan, sortie: &Sortie, delay_s: Option<f64>) -> Self {
        let waypoint = |at: &Waypoint| {
            let [arrive_s, depart_s] = [at.arrive_s, at.depart_s].map(|time_s| time_s as f32);
            (position(at.position()), arrive_s, depart_s, at.survey)
        };
        let is_spraying = plan.is_spraying();
        Self {
            start_s: sortie.start_s(),
            end_s: sortie.end_s(),
            site: sortie.site,
            delay_s,
            length_m: sortie.length_m(),
            photos: (!is_spraying && !plan.settings.is_on_ground())
                .then(|| sortie.photos(plan.photo_spacing_m)),
            litres: is_spraying.then(|| sortie.litres(plan.lane_spacing_m)),
            waypoints: sortie.waypoints.iter().map(waypoint).collect(),
        }
    }
}

fn spots(plan: &Plan) -> Vec<(Vec<Position>, bool)> {
    let frame = Frame::new(plan.origin);
    let outlines = plan
        .field
        .spots
        .iter()
        .enumerate()
        .flat_map(|(index, spot)| {
            let is_missed = plan.missed_spots.binary_search(&index).is_ok();
            let outline = move |part: geo::Polygon| {
                (
                    part.exterior()
                        .coords()
                        .map(|&at| position(frame.to_wgs84(at)))
                        .collect(),
                    is_missed,
                )
            };
            spot.area(frame).into_iter().map(outline)
        });
    outlines.collect()
}

fn lane_bearing_deg(plan: &Plan) -> Option<usize> {
    let frame = Frame::new(plan.origin);
    let mut lengths_m = [0.0; 180];
    for leg in plan.sorties().flat_map(Sortie::work_legs) {
        let leg = leg.over(frame);
        let step = leg.to - leg.from;
        let bearing_deg = step.x.atan2(step.y).to_degrees().round().rem_euclid(180.0);
        lengths_m[bearing_deg as usize] += leg.length_m();
    }
    let flown = (0..lengths_m.len()).filter(|&degree| lengths_m[degree] > 0.0);
    flown.max_by(|&a, &b| lengths_m[a].total_cmp(&lengths_m[b]))
}

/// To a centimetre, which halves the text.
fn position(at: LatLon) -> Position {
    [at.lon, at.lat].map(|degrees| (degrees * 1e7).round() / 1e7)
}
