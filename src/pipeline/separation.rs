//! What a fleet keeps apart by, and the lost UAVs that it keeps clear of.

use super::{Order, UavStart};
use crate::geometry::{Cylinder, Frame, Ground, Leg, Stretch};
use crate::routing::{SharedAir, Spacing};
use crate::separation::{self, Stray};
use crate::trajectory::{SortiePath, TimedPoint, Timelines};
use crate::vehicle::FlightModel;
use crate::warning::{Warning, warning};

/// What two real UAVs may be nearer in height than they are planned to be.
const HEIGHT_ERROR_M: f64 = 1.0;
/// A higher layer costs more than a wait.
const MOST_LAYERS: usize = 6;
/// Over hills they are thicker, and transits need room under the ceiling to bridge valleys.
const MOST_HILLY_LAYERS: usize = 4;

pub struct Separation<'a> {
    order: &'a Order,
    /// As it is configured.
    least: Cylinder,
    /// None if there is nothing to keep apart from.
    pub air: Option<SharedAir>,
    strays: Vec<Stray>,
}

impl<'a> Separation<'a> {
    pub fn of(order: &'a Order, frame: Frame, ground: Option<&Ground>) -> Self {
        let (settings, rules) = (&order.settings, order.settings.airspace);
        let least = Cylinder {
            radius_m: rules.separation_m,
            height_m: rules.vertical_separation_m,
        };
        let models = || order.fleet.iter().map(|uav| settings.model_of(&uav.id));
        let error_m = if models().any(|model| model.is_as_flown()) {
            HEIGHT_ERROR_M
        } else {
            0.0
        };
        let (height_m, altitude_m) = (least.height_m + error_m, settings.work_altitude_m());
        let (band_m, most_layers) = match ground {
            Some(_) => (settings.tolerance_m(), MOST_HILLY_LAYERS),
            None => (0.0, MOST_LAYERS),
        };
        let headroom_m = rules.ceiling_m - altitude_m - band_m - settings.work_profile().lift_m;
        let spacing = Spacing {
            apart: Cylinder { height_m, ..least },
            margin_s: rules.timing_margin_s,
            altitude_m,
            layer_m: height_m + band_m,
            layer_count: most_layers.min((headroom_m / (height_m + band_m)) as usize),
        };
        let (mut strays, mut flying) = (Vec::new(), 0);
        for (uav, model) in order.fleet.iter().zip(models()) {
            strays.extend(
                way_home(uav, model, order.start_s, frame, ground).map(|timeline| Stray {
                    id: uav.id.clone(),
                    uav: (!uav.lost).then_some(flying),
                    error_m: uav.error_m,
                    timeline,
                }),
            );
            flying += usize::from(!uav.lost);
        }
        let lost = || strays.iter().filter(|stray| stray.uav.is_none());
        let air = (least.radius_m > 0.0 && flying + lost().count() > 1).then(|| SharedAir {
            spacing,
            strays: lost().map(|stray| outline(&stray.timeline)).collect(),
        });
        Self {
            order,
            least,
            air,
            strays,
        }
    }

    pub fn scheduler(&self) -> separation::Scheduler<'_> {
        separation::Scheduler {
            air: self.air.as_ref(),
            least: self.least,
            strays: &self.strays,
            now_s: self.order.start_s,
        }
    }

    /// 0 if the UAVs are not kept apart at all.
    pub fn timing_margin_s(&self, timelines: &Timelines) -> f64 {
        if self.least.radius_m == 0.0 {
            return 0.0;
        }
        separation::timing_margin_s(timelines, self.least).floor()
    }

    /// Where the timelines keep less of a margin than was asked for.
    pub fn warnings(&self, timelines: &Timelines, margin_s: f64) -> Vec<Warning> {
        let wanted_s = self
            .air
            .as_ref()
            .map_or(0.0, |air| air.spacing.margin_s.floor());
        let near = self.strays.iter().filter_map(|stray| {
            let margin_s = separation::margin_to_s(stray, timelines, self.least).floor();
            (margin_s < wanted_s).then(|| {
                let id = &stray.id;
                warning!(NearLostUav, "a UAV is on the way home of {id}, and comes too close if that is {margin_s:.0} s off its time: keep {id} in sight").of_uav(id)
            })
        });
        let thin = (margin_s < wanted_s).then(|| {
            warning!(ThinMargin, "from where the UAVs are, they keep apart only while none is more than {margin_s:.0} s off its time")
        });
        thin.into_iter().chain(near).collect()
    }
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

fn outline(timeline: &[TimedPoint]) -> Stretch {
    let (first, above_home) = (timeline[0], timeline[timeline.len().saturating_sub(2)]);
    Stretch::level(
        Leg::new(first.at, above_home.at),
        [0.0, above_home.depart_s - first.arrive_s],
    )
}
