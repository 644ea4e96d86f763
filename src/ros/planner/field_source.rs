//! The topics on which a field arrives.

use r2r::geometry_msgs::msg::PolygonStamped;
use r2r::std_msgs::msg::Header;

use super::listener::Listener;
use crate::error::refuse;
use crate::geometry::{Frame, Point};
use crate::limits::MAX_RADIUS_M;
use crate::ros::node::Node;
use crate::ros::{convert, msg};
use crate::station::Code;
use crate::station::runner::Runner;
use crate::{Field, Plot, Result};

pub struct FieldSource {
    fields: Listener<msg::Field>,
    polygons: Listener<PolygonStamped>,
    /// A polygon that came before there was a frame to place it in.
    waiting: Option<PolygonStamped>,
}

impl FieldSource {
    pub fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            fields: Listener::new(node, "field")?,
            polygons: Listener::new(node, "field_polygon")?,
            waiting: None,
        })
    }

    /// Gives the runner what has arrived.
    pub fn take(&mut self, node: &mut Node, runner: &mut Runner) {
        if let Some(message) = self.fields.take(node) {
            self.replace(convert::field(&message), runner);
        }
        let frame = runner.mission().frame();
        if let Some(polygon) = self.polygons.take(node) {
            self.waiting = Some(polygon);
            if frame.is_none() {
                runner.journal.tell(Code::Field.info("field_polygon waits for the frame: set origin.lat and origin.lon, or let a UAV report its position"));
            }
        }
        if let Some(frame) = frame
            && let Some(polygon) = self.waiting.take()
        {
            match place(&polygon, frame, &runner.mission().settings().frame_id) {
                Ok(field) => self.replace(field, runner),
                Err(error) => runner.journal.refuse(&error),
            }
        }
    }

    pub fn replace(&mut self, field: Field, runner: &mut Runner) {
        self.waiting = None;
        // A topic has nobody to answer, and a refusal is in the journal.
        _ = runner.set_field(field);
    }
}

fn place(polygon: &PolygonStamped, frame: Frame, frame_id: &str) -> Result<Field> {
    let mut boundary = Vec::new();
    for corner in &polygon.polygon.points {
        let (x, y) = (f64::from(corner.x), f64::from(corner.y));
        check_corner("field_polygon", &polygon.header, Point { x, y }, frame_id)?;
        boundary.push(frame.to_wgs84(Point { x, y }));
    }
    Ok(Field::new(vec![Plot::new(boundary, Vec::new())]))
}

pub fn check_corner(topic: &str, header: &Header, corner: Point, frame_id: &str) -> Result<()> {
    let (given, Point { x, y }) = (&header.frame_id, corner);
    if !given.is_empty() && given != frame_id {
        refuse!(
            Field,
            "{topic} is in the frame {given:?}; it must be in {frame_id:?}"
        );
    }
    if !(0.0..=MAX_RADIUS_M).contains(&x.hypot(y)) {
        refuse!(
            Field,
            "{topic} has a corner at {x}, {y}; it must be within {MAX_RADIUS_M} m of the origin"
        );
    }
    Ok(())
}
