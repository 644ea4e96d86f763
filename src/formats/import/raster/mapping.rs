//! Between positions on Earth and a raster's columns and rows.

use std::collections::HashMap;
use std::rc::Rc;

use super::{Grid, Raster, Window};
use crate::error::refuse;
use crate::formats::import::crs::Crs;
use crate::geometry::{Frame, Point};
use crate::{LatLon, Result};

/// No model with cells of this many degrees is of use, and none in metres has such fine ones.
const COARSEST_DEG: f64 = 0.009;

/// The coordinate systems met so far, since a folder's tiles share theirs.
pub struct Systems {
    /// Where they are used, which settles a datum's shift.
    near: LatLon,
    /// What messages tell the user to give a system to.
    key: &'static str,
    known: HashMap<String, Option<Rc<Crs>>>,
    pub warnings: Vec<String>,
}

#[derive(Clone)]
pub struct Mapping {
    /// None for WGS84 degrees.
    crs: Option<Rc<Crs>>,
    grid: Grid,
    /// For a grid in degrees. Other longitudes are counted from here, also over the date line.
    middle_lon: Option<f64>,
}

impl Systems {
    pub fn new(near: LatLon, key: &'static str) -> Self {
        Self {
            near,
            key,
            known: HashMap::new(),
            warnings: Vec::new(),
        }
    }

    pub fn mapping(&mut self, raster: &Raster) -> Result<Mapping> {
        let (mut grid, key) = (raster.grid, self.key);
        let corners = raster
            .whole()
            .corners()
            .map(|place| grid.coordinates(place));
        let is_like_degrees = corners
            .iter()
            .all(|at| at.x.abs() <= 361.0 && at.y.abs() <= 91.0);
        let is_fine = grid.row_step.x.hypot(grid.row_step.y) < COARSEST_DEG;
        let crs = match &raster.system.horizontal {
            Some(text) => self.named(text)?,
            None if is_like_degrees && is_fine => None,
            None => refuse!(
                File,
                "it names no coordinate system, and its coordinates are no degrees: put its .prj beside it, or give {key} an EPSG code, such as EPSG:25832"
            ),
        };
        let unit_m = crs.as_ref().and_then(|crs| crs.unit_m());
        if unit_m.is_none() && !is_like_degrees {
            let Point { x, y } = corners[0];
            refuse!(
                File,
                "its system is in degrees, and {x}, {y} is no longitude and latitude: give {key} the EPSG code of its projection"
            );
        }
        if let Some((stated_m, own_m)) = raster.system.horizontal_unit_m.zip(unit_m) {
            grid = grid.scaled(stated_m / own_m);
        }
        let middle_lon = grid.coordinates(raster.whole().middle()).x;
        Ok(Mapping {
            crs,
            grid,
            middle_lon: unit_m.is_none().then_some(middle_lon),
        })
    }

    fn named(&mut self, text: &str) -> Result<Option<Rc<Crs>>> {
        if let Some(known) = self.known.get(text) {
            return Ok(known.clone());
        }
        let mut crs = Crs::named(text).map_err(|error| {
            let message = error.to_string().replace("--crs (field_crs)", self.key);
            error.kind().because(message)
        })?;
        if let Some(crs) = &mut crs {
            // So that a raster lies where the user's GIS shows it.
            crs.equate_nad83();
            let accuracy_m = crs.keep_shift_at(self.near);
            if accuracy_m > 1.0 {
                self.warnings.push(format!(
                    "{} was shifted to WGS84 with an accuracy of about {accuracy_m} m",
                    crs.name
                ));
            }
        }
        let crs = crs.map(Rc::new);
        self.known.insert(text.into(), crs.clone());
        Ok(crs)
    }
}

impl Mapping {
    /// The unit of its system, if that is a length.
    pub fn unit_m(&self) -> Option<f64> {
        self.crs.as_ref()?.unit_m()
    }

    /// The column as `x` and the row as `y`. NaN outside the range of the system.
    pub fn place(&self, position: LatLon) -> Point {
        let coordinates = match &self.crs {
            Some(crs) => crs.coordinates(position).unwrap_or([f64::NAN; 2]),
            None => [position.lon, position.lat],
        };
        self.place_of(coordinates.into())
    }

    fn place_of(&self, mut coordinates: Point) -> Point {
        if let Some(middle_lon) = self.middle_lon {
            coordinates.x -= 360.0 * ((coordinates.x - middle_lon) / 360.0).round();
        }
        self.grid.place(coordinates)
    }

    pub fn position(&self, place: Point) -> Option<LatLon> {
        let Point { x, y } = self.grid.coordinates(place);
        match &self.crs {
            Some(crs) => crs.to_wgs84([x, y]),
            None => Some(LatLon::new(y, x)),
        }
    }

    pub fn shares_system_with(&self, other: &Self) -> bool {
        self.crs.as_ref().map(Rc::as_ptr) == other.crs.as_ref().map(Rc::as_ptr)
    }

    /// Where a place of another grid lies in this one.
    pub fn place_from(&self, other: &Self, place: Point) -> Point {
        if self.shares_system_with(other) {
            return self.place_of(other.grid.coordinates(place));
        }
        (other.position(place)).map_or([f64::NAN; 2].into(), |position| self.place(position))
    }

    /// The nodes round the box that reaches `half` from `middle`, whether the raster has them or not.
    pub fn window(&self, frame: Frame, middle: Point, half: Point) -> Option<Window> {
        let shares = [-1.0, 0.0, 1.0].map(|x| [-1.0, 0.0, 1.0].map(|y| (x * half.x, y * half.y)));
        let points = shares
            .into_iter()
            .flatten()
            .map(|offset| middle + offset.into());
        Window::around(points.map(|point| self.place(frame.to_wgs84(point))))
    }

    /// The longer side of the cell at this position.
    pub fn cell_m(&self, position: LatLon) -> f64 {
        let (frame, place) = (Frame::new(position), self.place(position));
        let side_m = |step: (f64, f64)| {
            let next = self.position(place + step.into());
            next.map_or(f64::INFINITY, |next| frame.distance_m(next))
        };
        side_m((1.0, 0.0)).max(side_m((0.0, 1.0)))
    }

    /// For messages.
    pub fn extent(&self, window: Window) -> String {
        let [first, _, last, _] = window.corners().map(|place| self.position(place));
        match first.zip(last) {
            Some((first, last)) => format!("reaches from {first} to {last}"),
            None => "lies outside the range of its own coordinate system".into(),
        }
    }
}
