//! A file's shape on Earth.

use super::curves::Circle;
use super::geozone::Rules;
use super::notes::{Notes, title};
use super::role::{Role, Standing};
use super::size::Size;
use crate::{LatLon, Plot};

#[derive(Default)]
pub struct Feature {
    pub name: String,
    /// The folder or layer that holds it.
    pub group: String,
    /// Which of the file's drawings it is from.
    pub layer: usize,
    pub role: Role,
    pub plots: Vec<Plot>,
    /// Whether the file has a polygon for it, and not only lines.
    pub is_polygon: bool,
    /// Lines whose ends lie apart, until it is settled what they are.
    pub open_paths: Vec<Vec<LatLon>>,
    /// Of a zone. They become polygons only if they are near the job.
    pub circles: Vec<Circle>,
    /// The points and lines of a zone or an obstacle.
    pub marks: Vec<Vec<LatLon>>,
    pub size: Size,
    pub standing: Standing,
    pub rules: Rules,
    /// What the user must hear if it becomes part of the job.
    pub notes: Notes,
}

impl Feature {
    pub fn title(&self) -> String {
        title(&self.name)
    }

    /// Its outer rings, lines and points.
    pub fn rings(&self) -> impl Iterator<Item = &Vec<LatLon>> {
        (self.plots.iter().map(|plot| &plot.boundary)).chain(&self.marks)
    }

    pub fn is_empty(&self) -> bool {
        self.plots.is_empty() && self.circles.is_empty() && self.marks.is_empty()
    }
}
