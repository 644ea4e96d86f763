//! What a fleet keeps apart by, and the lost UAVs that it keeps clear of.

use super::deployment::Deployment;
use super::{Order, UavStart};
use crate::geometry::{Cylinder, Frame, Ground};
use crate::separation::{self, FixedPath, SeparationRules, Traffic};
use crate::trajectory::{SortiePath, TimedPoint, Timelines};
use crate::vehicle::FlightModel;
use crate::warning::{Warning, warning};

/// What two real UAVs may be nearer in height than they are planned to be.
const HEIGHT_ERROR_M: f64 = 1.0;
/// What ArduPlane loses or gains in a turn, on its simulator.
const WING_HEIGHT_ERROR_M: f64 = 2.5;
/// A higher layer costs more than a wait.
const MOST_LAYERS: usize = 6;
/// Over hills they are thicker, and transits need room under the ceiling to bridge valleys.
const MOST_HILLY_LAYERS: usize = 4;

/// None if there is nothing to keep apart from.
pub fn traffic(order: &Order, deployment: &Deployment, wings: &[FixedPath]) -> Option<Traffic> {
    let frame = deployment.airspaces.site.frame;
    let ground = deployment.ground.as_ref();
    let mut lost = Vec::new();
    let mut flying = 0;
    for uav in &order.fleet {
        let model = order.settings.model_of(&uav.id);
        let timeline = way_home(uav, model, order.start_s, frame, ground);
        lost.extend(timeline.map(|timeline| FixedPath {
            id: uav.id.clone(),
            uav: (!uav.lost).then_some(flying),
            error_m: uav.error_m,
            timeline,
        }));
        flying += usize::from(!uav.lost);
    }
    let has_company = flying > 1 || !wings.is_empty() || lost.iter().any(|path| path.uav.is_none());
    (has_company && minimum(order).radius_m > 0.0).then(|| Traffic {
        rules: rules(order, ground.is_some(), deployment.most_lift_m()),
        lost,
        wings: wings.to_vec(),
        now_s: order.start_s,
    })
}

/// The separation as it is configured.
pub fn minimum(order: &Order) -> Cylinder {
    Cylinder {
        radius_m: order.settings.airspace.separation_m,
        height_m: order.settings.airspace.vertical_separation_m,
    }
}

fn rules(order: &Order, is_hilly: bool, most_lift_m: f64) -> SeparationRules {
    let settings = &order.settings;
    let mut planned = minimum(order);
    if (order.fleet.iter()).any(|uav| settings.model_of(&uav.id).is_as_flown()) {
        planned.height_m += HEIGHT_ERROR_M;
    }
    if settings.kind().is_wing() {
        planned.height_m += WING_HEIGHT_ERROR_M;
    }
    let (band_m, most_layers) = match is_hilly {
        true => (settings.tolerance_m(), MOST_HILLY_LAYERS),
        false => (0.0, MOST_LAYERS),
    };
    let altitude_m = settings.work_altitude_m();
    let headroom_m = settings.airspace.ceiling_m - altitude_m - band_m - most_lift_m;
    let layer_m = planned.height_m + band_m;
    SeparationRules {
        minimum: minimum(order),
        planned,
        margin_s: settings.airspace.timing_margin_s,
        altitude_m,
        layer_m,
        layer_count: most_layers.min((headroom_m / layer_m) as usize),
    }
}

/// In whole seconds, and 0 if the UAVs are not kept apart at all.
pub fn timing_margin_s(order: &Order, timelines: &Timelines) -> f64 {
    if minimum(order).radius_m == 0.0 {
        return 0.0;
    }
    separation::timing_margin_s(timelines, minimum(order)).floor()
}

/// Where timelines that keep `margin_s` among themselves have less of a margin than was asked for.
pub fn warnings(traffic: &Traffic, timelines: &Timelines, margin_s: f64) -> Vec<Warning> {
    let wanted_s = traffic.rules.margin_s.floor();
    let near = traffic.lost.iter().filter_map(|lost| {
        let margin_s = separation::margin_to_path_s(lost.uav, &lost.timeline, timelines, traffic.rules.minimum).floor();
        (margin_s < wanted_s).then(|| {
            let id = &lost.id;
            warning!(NearLostUav, "a UAV is on the way home of {id}, and comes too close if that is {margin_s:.0} s off its time: keep {id} in sight").of_uav(id)
        })
    });
    let thin = (margin_s < wanted_s).then(|| {
        warning!(ThinMargin, "from where the UAVs are, they keep apart only while none is more than {margin_s:.0} s off its time")
    });
    thin.into_iter().chain(near).collect()
}

/// A lost or silent UAV is expected to fly straight home at the height that it has.
fn way_home(
    uav: &UavStart,
    model: FlightModel,
    now_s: f64,
    frame: Frame,
    ground: Option<&Ground>,
) -> Option<Vec<TimedPoint>> {
    let ((at, height_m), home) = uav
        .aloft
        .zip(uav.home)
        .filter(|_| uav.lost || uav.is_silent)?;
    [at, home]
        .into_iter()
        .try_for_each(|place| frame.check_reaches(place, ""))
        .ok()?;
    let mut path = SortiePath::new(frame.to_local(at), height_m, height_m, model);
    path.home_m = ground.map_or(Some(0.0), |it| it.height_m(frame.to_local(home)))?;
    path.fly_to(frame.to_local(home));
    Some(path.timeline(now_s))
}
