//! The DJI aircraft that routes are written for. `docs/dji.md` gives the source of each figure.

use serde::{Deserialize, Serialize};

use crate::payload::Camera;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "&str")]
pub struct DjiModel(usize);

#[derive(Debug)]
pub struct DjiAircraft {
    name: &'static str,
    pub app: DjiApp,
    /// DJI's numbers for its type and subtype.
    pub drone: [u8; 2],
    pub max_speed_mps: f64,
    sensor_width_mm: f64,
    focal_length_mm: f64,
    image_px: [u32; 2],
    min_interval_s: f64,
}

/// The program on the remote controller that flies the route.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DjiApp {
    Pilot2 {
        /// DJI's number for the camera.
        payload: u8,
        /// The lenses that shoot, in DJI's spelling; empty where there is no choice.
        lenses: &'static str,
    },
    /// DJI Fly has no distance trigger, so every photo takes a waypoint.
    Fly,
    /// A third party's app, which imports a table of waypoints.
    Litchi,
}

const fn pilot2(payload: u8, lenses: &'static str) -> DjiApp {
    DjiApp::Pilot2 { payload, lenses }
}

#[rustfmt::skip]
const AIRCRAFT: [DjiAircraft; 20] = [
    DjiAircraft { name: "mavic-3e", app: pilot2(66, "wide"), drone: [77, 0], max_speed_mps: 15.0, sensor_width_mm: 17.3, focal_length_mm: 12.29, image_px: [5280, 3956], min_interval_s: 0.7 },
    // The bands see less than the colour camera, so lanes that suit them suit both.
    DjiAircraft { name: "mavic-3m", app: pilot2(68, "visable,narrow_band"), drone: [77, 2], max_speed_mps: 15.0, sensor_width_mm: 5.13, focal_length_mm: 4.34, image_px: [2592, 1944], min_interval_s: 2.0 },
    DjiAircraft { name: "mavic-3m-rgb", app: pilot2(68, "visable"), drone: [77, 2], max_speed_mps: 15.0, sensor_width_mm: 17.3, focal_length_mm: 12.29, image_px: [5280, 3956], min_interval_s: 0.7 },
    DjiAircraft { name: "matrice-4e", app: pilot2(88, "visable"), drone: [99, 0], max_speed_mps: 15.0, sensor_width_mm: 17.3, focal_length_mm: 12.29, image_px: [5280, 3956], min_interval_s: 0.7 },
    DjiAircraft { name: "matrice-30", app: pilot2(52, "wide"), drone: [67, 0], max_speed_mps: 15.0, sensor_width_mm: 6.4, focal_length_mm: 4.5, image_px: [4000, 3000], min_interval_s: 2.0 },
    DjiAircraft { name: "matrice-300", app: pilot2(50, ""), drone: [60, 0], max_speed_mps: 15.0, sensor_width_mm: 36.0, focal_length_mm: 35.0, image_px: [8192, 5460], min_interval_s: 0.7 },
    DjiAircraft { name: "matrice-350", app: pilot2(50, ""), drone: [89, 0], max_speed_mps: 15.0, sensor_width_mm: 36.0, focal_length_mm: 35.0, image_px: [8192, 5460], min_interval_s: 0.7 },
    DjiAircraft { name: "mini-4-pro", app: DjiApp::Fly, drone: [68, 0], max_speed_mps: 12.0, sensor_width_mm: 9.7, focal_length_mm: 6.88, image_px: [4032, 3024], min_interval_s: 2.0 },
    DjiAircraft { name: "mini-5-pro", app: DjiApp::Fly, drone: [68, 0], max_speed_mps: 15.0, sensor_width_mm: 12.8, focal_length_mm: 9.0, image_px: [8192, 6144], min_interval_s: 5.0 },
    DjiAircraft { name: "air-3", app: DjiApp::Fly, drone: [68, 0], max_speed_mps: 15.0, sensor_width_mm: 9.65, focal_length_mm: 6.72, image_px: [4032, 3024], min_interval_s: 2.0 },
    DjiAircraft { name: "air-3s", app: DjiApp::Fly, drone: [68, 0], max_speed_mps: 15.0, sensor_width_mm: 12.8, focal_length_mm: 9.0, image_px: [8192, 6144], min_interval_s: 5.0 },
    DjiAircraft { name: "mavic-3-classic", app: DjiApp::Fly, drone: [68, 0], max_speed_mps: 15.0, sensor_width_mm: 17.3, focal_length_mm: 12.29, image_px: [5280, 3956], min_interval_s: 2.0 },
    DjiAircraft { name: "mavic-3t", app: pilot2(67, "wide"), drone: [77, 1], max_speed_mps: 15.0, sensor_width_mm: 6.4, focal_length_mm: 4.4, image_px: [4000, 3000], min_interval_s: 2.0 },
    DjiAircraft { name: "matrice-30t", app: pilot2(53, "wide"), drone: [67, 1], max_speed_mps: 15.0, sensor_width_mm: 6.4, focal_length_mm: 4.5, image_px: [4000, 3000], min_interval_s: 2.0 },
    DjiAircraft { name: "matrice-4t", app: pilot2(89, "visable"), drone: [99, 1], max_speed_mps: 15.0, sensor_width_mm: 9.7, focal_length_mm: 6.72, image_px: [4032, 3024], min_interval_s: 2.0 },
    DjiAircraft { name: "matrice-3d", app: pilot2(80, "wide"), drone: [91, 0], max_speed_mps: 15.0, sensor_width_mm: 17.3, focal_length_mm: 12.29, image_px: [5280, 3956], min_interval_s: 0.7 },
    DjiAircraft { name: "phantom-4-pro", app: DjiApp::Litchi, drone: [0, 0], max_speed_mps: 15.0, sensor_width_mm: 13.2, focal_length_mm: 8.8, image_px: [5472, 3648], min_interval_s: 2.0 },
    DjiAircraft { name: "mavic-2-pro", app: DjiApp::Litchi, drone: [0, 0], max_speed_mps: 15.0, sensor_width_mm: 13.2, focal_length_mm: 10.3, image_px: [5472, 3648], min_interval_s: 2.0 },
    DjiAircraft { name: "mavic-air-2", app: DjiApp::Litchi, drone: [0, 0], max_speed_mps: 12.0, sensor_width_mm: 6.35, focal_length_mm: 4.8, image_px: [4000, 3000], min_interval_s: 2.0 },
    DjiAircraft { name: "air-2s", app: DjiApp::Litchi, drone: [0, 0], max_speed_mps: 15.0, sensor_width_mm: 13.05, focal_length_mm: 9.18, image_px: [5472, 3648], min_interval_s: 2.0 },
];

impl DjiModel {
    /// What `vehicle.dji_model` accepts.
    pub const NAMES: [&str; AIRCRAFT.len()] = {
        let (mut names, mut index) = ([""; AIRCRAFT.len()], 0);
        while index < names.len() {
            names[index] = AIRCRAFT[index].name;
            index += 1;
        }
        names
    };

    pub fn aircraft(self) -> &'static DjiAircraft {
        &AIRCRAFT[self.0]
    }
}

impl TryFrom<String> for DjiModel {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        let index = Self::NAMES.iter().position(|known| *known == name);
        index.map(Self).ok_or(format!("unknown DJI model {name:?}"))
    }
}

impl From<DjiModel> for &str {
    fn from(model: DjiModel) -> Self {
        model.aircraft().name
    }
}

impl DjiApp {
    pub fn file_ending(self) -> &'static str {
        match self {
            Self::Litchi => "csv",
            _ => "kmz",
        }
    }

    pub fn most_waypoints(self) -> usize {
        match self {
            Self::Pilot2 { .. } => 65_535,
            Self::Fly => 200,
            Self::Litchi => 99,
        }
    }
}

impl DjiAircraft {
    /// Its own camera, with what the user has changed in one that has no lens.
    pub fn camera(&self, configured: &Camera) -> Camera {
        let stock = Camera::default();
        let given_px = [configured.image_width_px, configured.image_height_px];
        let is_stock_size = given_px == [stock.image_width_px, stock.image_height_px];
        let [image_width_px, image_height_px] = if is_stock_size {
            self.image_px
        } else {
            given_px
        };
        Camera {
            sensor_width_mm: Some(self.sensor_width_mm),
            focal_length_mm: Some(self.focal_length_mm),
            image_width_px,
            image_height_px,
            min_interval_s: configured.min_interval_s.max(self.min_interval_s),
            ..configured.clone()
        }
    }
}
