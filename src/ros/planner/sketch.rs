//! A field that is clicked corner by corner, as with RViz's Publish Point tool.

use r2r::QosProfile;
use r2r::geometry_msgs::msg::PointStamped;

use super::field_source::check_corner;
use crate::error::refuse;
use crate::geometry::{Frame, Point, Site, distance_m};
use crate::ros::node::{Inbox, Node};
use crate::station::Code;
use crate::station::runner::Runner;
use crate::{Field, LatLon, Plot, Result};

const MOST_CORNERS: usize = 500;
/// The node cannot know the zoom, so a corner's reach grows with the outline.
const REACH_OF_SIZE: f64 = 0.03;
const LEAST_REACH_M: f64 = 8.0;

pub struct Sketch {
    clicks: Inbox<PointStamped>,
    corners: Vec<LatLon>,
}

impl Sketch {
    pub fn new(node: &mut Node) -> Result<Self> {
        // Not RViz's usual /clicked_point: a click meant for another node must not move a fleet.
        let clicks = node.subscribe(
            "field_corner",
            QosProfile::default().keep_last(MOST_CORNERS),
        )?;
        Ok(Self {
            clicks,
            corners: Vec::new(),
        })
    }

    pub fn corners(&self, frame: Frame) -> Vec<Point> {
        self.corners.iter().map(|&at| frame.to_local(at)).collect()
    }

    /// A click this near to a corner means that corner.
    pub fn reach_m(&self, frame: Frame) -> f64 {
        let corners = self.corners(frame);
        let from_first_m = corners.iter().map(|&at| distance_m(corners[0], at));
        (REACH_OF_SIZE * from_first_m.fold(0.0, f64::max)).max(LEAST_REACH_M)
    }

    pub fn take_click(&mut self) -> Option<PointStamped> {
        self.clicks.take()
    }

    /// The field, if this click closes it.
    pub fn follow(&mut self, click: &PointStamped, runner: &mut Runner) -> Result<Option<Field>> {
        let mission = runner.mission();
        let Some(frame) = mission.frame() else {
            refuse!(
                Field,
                "field_corner needs the frame: set origin.lat and origin.lon, or let a UAV report its position"
            );
        };
        let at = Point {
            x: click.point.x,
            y: click.point.y,
        };
        check_corner(
            "field_corner",
            &click.header,
            at,
            &mission.settings().frame_id,
        )?;
        let reach_m = self.reach_m(frame);
        let is_on = |corner: &LatLon| distance_m(frame.to_local(*corner), at) <= reach_m;
        match &self.corners[..] {
            [first, _, _, ..] if is_on(first) => return self.close(frame).map(Some),
            [.., last] if is_on(last) => drop(self.corners.pop()),
            [first, ..] if is_on(first) => refuse!(Field, "a field needs a third corner"),
            all if all.len() == MOST_CORNERS => {
                refuse!(Field, "a clicked field has at most {MOST_CORNERS} corners")
            }
            _ => self.corners.push(frame.to_wgs84(at)),
        }
        runner.journal.tell(Code::Field.info(format!(
            "corners clicked: {}; the first again closes the field, and the last again takes it back",
            self.corners.len()
        )));
        Ok(None)
    }

    /// An outline that is refused stays, so that it can be put right.
    fn close(&mut self, frame: Frame) -> Result<Field> {
        let field = Field::new(vec![Plot::new(self.corners.clone(), Vec::new())]);
        Site::new(&field, frame)?;
        self.corners.clear();
        Ok(field)
    }
}
