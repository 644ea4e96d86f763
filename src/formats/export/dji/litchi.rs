//! Litchi's waypoint CSV, for the DJI aircraft whose own app takes no route.

use crate::firmware::dji::{DjiAction, DjiWaypoint};
use crate::geometry::Frame;

const ACTIONS: usize = 15;
const NO_ACTION: (i8, f64) = (-1, 0.0);
const STAY: i8 = 0;
const TAKE_PHOTO: i8 = 1;
const ROTATE: i8 = 4;
const TILT: i8 = 5;
/// Litchi's longest stay.
const MOST_STAY_MS: f64 = 32_000.0;
const GIMBAL_INTERPOLATED: u8 = 2;
const ABOVE_TAKEOFF: u8 = 0;
const OFF: f64 = -1.0;

pub fn write(route: &[DjiWaypoint], pitch_deg: f64) -> String {
    let actions: String = (1..=ACTIONS)
        .map(|it| format!("actiontype{it},actionparam{it},"))
        .collect();
    let mut text = format!(
        "latitude,longitude,altitude(m),heading(deg),curvesize(m),rotationdir,gimbalmode,gimbalpitchangle,{actions}\
         altitudemode,speed(m/s),poi_latitude,poi_longitude,poi_altitude(m),poi_altitudemode,photo_timeinterval,photo_distinterval\n"
    );
    let mut heading_deg = 0.0;
    for (index, at) in route.iter().enumerate() {
        let onward = route
            .get(index + 1)
            .map(|next| Frame::new(at.position).to_local(next.position));
        if let Some(step) = onward.filter(|it| it.x.hypot(it.y) > 0.1) {
            heading_deg = step.x.atan2(step.y).to_degrees().round().rem_euclid(360.0);
        }
        let tilt = (index == 0).then_some((TILT, pitch_deg.round()));
        let own = tilt.into_iter().chain(at.actions.iter().flat_map(steps));
        let actions: String = own
            .chain(std::iter::repeat(NO_ACTION))
            .take(ACTIONS)
            .map(|(kind, value)| format!("{kind},{value},"))
            .collect();
        text += &format!(
            "{:.9},{:.9},{:.1},{heading_deg},0,0,{GIMBAL_INTERPOLATED},{pitch_deg},{actions}{ABOVE_TAKEOFF},{:.2},0,0,0,0,{OFF},{:.1}\n",
            at.position.lat,
            at.position.lon,
            at.alt_m,
            at.speed_mps,
            // Rounded down, so that no overlap is lost.
            at.trigger_m.map_or(OFF, |it| (10.0 * it).floor() / 10.0),
        );
    }
    text
}

fn steps(action: &DjiAction) -> Vec<(i8, f64)> {
    match *action {
        DjiAction::Photo => vec![(TAKE_PHOTO, 0.0)],
        DjiAction::Face { heading_deg, .. } => {
            vec![(ROTATE, heading_deg.round().rem_euclid(360.0))]
        }
        DjiAction::Hover { time_s } => {
            let count = (1e3 * time_s / MOST_STAY_MS).ceil();
            vec![(STAY, (1e3 * time_s / count).round()); count as usize]
        }
    }
}
