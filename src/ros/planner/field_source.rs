//! Where the field comes from: a topic or `field_file`, whichever spoke last, plus the files of its zones, ground and rates.

use std::iter;

use r2r::geometry_msgs::msg::PolygonStamped;
use r2r::std_msgs::msg::Header;
use r2r::{QosProfile, WrappedTypesupport};
use serde_json::Value;

use super::report::{Concern, Report};
use crate::error::refuse;

use crate::geometry::{Frame, Point};
use crate::limits::MAX_RADIUS_M;
use crate::ros::node::{Inbox, Node};
use crate::ros::{convert, msg, qos};
use crate::supervisor::Mission;
use crate::{Field, Plot, Result, Settings};

pub struct FieldSource {
    fields: Listener<msg::Field>,
    polygons: Listener<PolygonStamped>,
    /// A polygon that came before there was a frame to place it in.
    waiting: Option<PolygonStamped>,
    /// The latest field as it came by topic. None if the latest is the file's.
    topic_field: Option<Field>,
    /// What `topic_field` goes back to if no plan can be made of it.
    planned_topic_field: Option<Field>,
    /// The latest field with its zones, until it is planned or dropped.
    offered: Option<Field>,
}

/// A field with its zones, not yet given to the mission.
pub struct Reading {
    field: Field,
    warnings: Vec<String>,
    topic_field: Option<Field>,
}

/// No single subscription both matches a volatile publisher and gets a latched one's past message.
struct Listener<T>([Inbox<T>; 2]);

impl FieldSource {
    pub fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            fields: Listener::new(node, "field")?,
            polygons: Listener::new(node, "field_polygon")?,
            waiting: None,
            topic_field: None,
            planned_topic_field: None,
            offered: None,
        })
    }

    /// Starts with the state file's field, or else with `field_file`.
    pub fn resume(
        &mut self,
        topic_field: Option<Field>,
        mission: &mut Mission,
        report: &mut Report,
    ) {
        self.planned_topic_field.clone_from(&topic_field);
        self.topic_field.clone_from(&topic_field);
        self.offer_or_refuse(Ok(topic_field), mission, report);
    }

    /// Gives the mission what has arrived.
    pub fn take(&mut self, mission: &mut Mission, report: &mut Report) {
        if let Some(message) = self.fields.take() {
            self.replace(convert::field(&message), mission, report);
        }
        if let Some(polygon) = self.polygons.take() {
            self.waiting = Some(polygon);
            if mission.frame().is_none() {
                report.tell("field_polygon waits for the frame: set origin.lat and origin.lon, or let a UAV report its position");
            }
        }
        if let Some(frame) = mission.frame()
            && let Some(polygon) = self.waiting.take()
        {
            let field = place(&polygon, frame, &mission.settings().frame_id);
            self.offer_or_refuse(field.map(Some), mission, report);
        }
    }

    pub fn replace(&mut self, field: Field, mission: &mut Mission, report: &mut Report) {
        self.waiting = None;
        self.offer_or_refuse(Ok(Some(field)), mission, report);
    }

    /// Setting a file's parameter reads the file again, even if its name is the same.
    pub fn read_if_changed(
        &self,
        settings: &Settings,
        changes: &[(String, Value)],
    ) -> Result<Option<Reading>> {
        let is_set = |prefix| changes.iter().any(|(key, _)| key.starts_with(prefix));
        let has_zone_source = !(settings.no_fly_file.is_empty() && settings.field_file.is_empty());
        if is_set("field_file") && !settings.field_file.is_empty() {
            read(None, settings)
        } else if ["field_", "no_fly_file", "geofence_file", "dem_", "prescription_"]
            .into_iter()
            .any(is_set)
            // The ceiling decides which of a file's zones lie above the job.
            || is_set("airspace.ceiling_m") && has_zone_source
// Only the ground round the field and the homes is read.
|| (is_set("uavs.") || is_set("margin_m")) && !settings.dem_file.is_empty()
        {
            read(self.topic_field.clone(), settings)
        } else {
            Ok(None)
        }
    }

    pub fn offer(
        &mut self,
        reading: Reading,
        mission: &mut Mission,
        report: &mut Report,
    ) -> Result<()> {
        mission.set_field(reading.field.clone())?;
        self.offered = Some(reading.field);
        self.topic_field = reading.topic_field;
        report.worry(Concern::Field, reading.warnings);
        Ok(())
    }

    /// After a job, the mission has planned the latest field, is yet to, or has dropped it.
    pub fn follow(&mut self, mission: &Mission, report: &mut Report) {
        let Some(offered) = &self.offered else { return };
        if mission.field() != Some(offered) {
            self.topic_field.clone_from(&self.planned_topic_field);
            self.offered = None;
            let warning =
                "the latest field and zones were refused; the plan is of the earlier ones";
            report.worry(Concern::Field, [warning.into()]);
        } else if mission.plan().is_some_and(|plan| plan.field == *offered) {
            self.planned_topic_field.clone_from(&self.topic_field);
            self.offered = None;
        }
    }

    pub fn topic_field(&self) -> Option<Field> {
        self.topic_field.clone()
    }

    fn offer_or_refuse(
        &mut self,
        topic_field: Result<Option<Field>>,
        mission: &mut Mission,
        report: &mut Report,
    ) {
        let offered = topic_field
            .and_then(|field| read(field, mission.settings()))
            .and_then(|reading| {
                reading.map_or(Ok(()), |reading| self.offer(reading, mission, report))
            });
        if let Err(error) = offered {
            report.refuse(&error);
        }
    }
}

impl<T: WrappedTypesupport + 'static> Listener<T> {
    fn new(node: &mut Node, topic: &str) -> Result<Self> {
        Ok(Self([
            node.subscribe(topic, qos::latched())?,
            node.subscribe(topic, QosProfile::default().keep_last(1))?,
        ]))
    }

    /// The newest that has arrived.
    fn take(&mut self) -> Option<T> {
        let inboxes = self.0.iter_mut();
        inboxes
            .flat_map(|inbox| iter::from_fn(|| inbox.take()))
            .last()
    }
}

fn read(topic_field: Option<Field>, settings: &Settings) -> Result<Option<Reading>> {
    let (field, warnings) = match topic_field.clone() {
        Some(mut field) => field
            .add_files(settings)
            .map(|warnings| (field, warnings))?,
        None if settings.field_file.is_empty() => return Ok(None),
        None => Field::read(&settings.field_file, settings)?,
    };
    Ok(Some(Reading {
        field,
        warnings,
        topic_field,
    }))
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
