//! The camera that a job is planned for.

use super::Settings;
use crate::payload::Camera;
use crate::vehicle::Vehicle;

impl Settings {
    /// The configured one if it has a lens. Otherwise each DJI aircraft brings its own.
    pub(crate) fn fleet_camera(&self) -> Camera {
        let configured = &self.camera;
        if configured.hfov_deg.or(configured.focal_length_mm).is_some() {
            return configured.clone();
        }
        let carried_by = |vehicle: Vehicle| match vehicle.dji() {
            Some(aircraft) => aircraft.camera(configured),
            None => configured.clone(),
        };
        let cameras = self.uavs.keys().map(|id| carried_by(self.vehicle_of(id)));
        cameras
            .reduce(Camera::least_of)
            .unwrap_or_else(|| carried_by(self.vehicle))
    }
}
