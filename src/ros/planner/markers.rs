//! The mission as RViz draws it.

use r2r::Publisher;
use r2r::geometry_msgs::msg::{Point as Vertex, Vector3};
use r2r::std_msgs::msg::{ColorRGBA, Header};
use r2r::visualization_msgs::msg::{Marker, MarkerArray};

use crate::formats::uav_colour;
use crate::geometry::{Frame, Point, distance_m};
use crate::ros::node::Node;
use crate::ros::{convert, qos};
use crate::supervisor::{Mission, UavStatus};
use crate::{LatLon, Plan, Result, Strip, UavPlan};

type Colour = [u8; 3];

const FIELD: Colour = [120, 200, 120];
const HOLE: Colour = [130, 170, 220];
const NO_FLY: Colour = [230, 50, 50];
const GEOFENCE: Colour = [250, 160, 40];
const UNREACHABLE: Colour = [220, 60, 220];
const UNPLANNED_UAV: Colour = [200, 200, 200];
const EXPLORED_OPACITY: f32 = 0.35;
/// A line's width is the field's size over this, so that it shows when the whole field does.
const LINES_ACROSS_FIELD: f64 = 400.0;

pub struct Markers(Publisher<MarkerArray>);

struct Drawing {
    header: Header,
    frame: Frame,
    line_m: f64,
    markers: Vec<Marker>,
}

impl Markers {
    pub fn new(node: &mut Node) -> Result<Self> {
        node.advertise("markers", qos::latched()).map(Self)
    }

    pub fn publish(&self, node: &Node, mission: &Mission) {
        let Some(frame) = mission.frame() else { return };
        let plan = mission.plan().map(AsRef::as_ref);
        let mut drawing = Drawing::new(node.header(&mission.settings().frame_id), frame, plan);
        let uavs = plan.map_or(&[][..], |plan| &plan.uavs);
        let colour_of = |id: &str| {
            uavs.iter()
                .position(|uav| uav.id == id)
                .map_or(UNPLANNED_UAV, uav_colour)
        };
        if let Some(plan) = plan {
            drawing.ground(plan);
        }
        for strips in mission.explored().chunk_by(|a, b| a.uav == b.uav) {
            drawing.explored(strips, colour_of(&strips[0].uav));
        }
        for uav in uavs {
            drawing.route(uav, colour_of(&uav.id));
        }
        for uav in &mission.status(node.now_s()).uavs {
            drawing.uav(uav, colour_of(&uav.id));
        }
        let markers = drawing.markers;
        node.publish(&self.0, &MarkerArray { markers });
    }
}

impl Drawing {
    /// It starts by erasing the one before.
    fn new(header: Header, frame: Frame, plan: Option<&Plan>) -> Self {
        let plots = plan.iter().flat_map(|plan| &plan.field.plots);
        let corners: Vec<Point> = plots
            .flat_map(|plot| &plot.boundary)
            .map(|&at| frame.to_local(at))
            .collect();
        let size_m = corners
            .iter()
            .map(|&corner| distance_m(corners[0], corner))
            .fold(100.0, f64::max);
        let erase = Marker {
            header: header.clone(),
            action: Marker::DELETEALL as i32,
            ..Default::default()
        };
        Self {
            header,
            frame,
            line_m: size_m / LINES_ACROSS_FIELD,
            markers: vec![erase],
        }
    }

    fn ground(&mut self, plan: &Plan) {
        let field = &plan.field;
        self.outlines(
            "field",
            FIELD,
            field.plots.iter().map(|plot| &plot.boundary),
        );
        self.outlines(
            "holes",
            HOLE,
            field.plots.iter().flat_map(|plot| &plot.holes),
        );
        self.outlines("no_fly", NO_FLY, &field.no_fly);
        self.outlines("geofence", GEOFENCE, [&field.geofence]);
        self.outlines(
            "unreachable",
            UNREACHABLE,
            plan.unreachable.iter().map(|plot| &plot.boundary),
        );
    }

    fn outlines<'a>(
        &mut self,
        name: &str,
        colour: Colour,
        rings: impl IntoIterator<Item = &'a Vec<LatLon>>,
    ) {
        let edges = rings
            .into_iter()
            .flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
        let ends = edges
            .flat_map(|(from, to)| [from, to])
            .map(|&at| self.vertex(at, 0.0))
            .collect();
        self.lines(name, colour, 1.5, ends);
    }

    fn route(&mut self, uav: &UavPlan, colour: Colour) {
        for (name, is_survey, width) in [("survey", true, 1.0), ("transit", false, 0.4)] {
            let legs = uav
                .sorties
                .iter()
                .flat_map(|sortie| sortie.waypoints.windows(2));
            let ends = legs.filter(|leg| leg[0].survey == is_survey).flatten();
            let ends = ends
                .map(|end| self.vertex(end.position(), end.alt_m))
                .collect();
            self.lines(&format!("{}/{name}", uav.id), colour, width, ends);
        }
    }

    fn explored(&mut self, strips: &[Strip], colour: Colour) {
        let corners = strips.iter().flat_map(|strip| {
            let leg = self.frame.leg(strip.from, strip.to);
            let [a, b, c, d] = leg.corners(strip.width_m / 2.0, strip.photo_spacing_m / 2.0);
            [a, b, c, a, c, d].map(|corner| convert::point_message(corner, 0.0))
        });
        let points = corners.collect();
        let marker = self.add("explored", Marker::TRIANGLE_LIST as i32, colour, 1.0);
        (marker.points, marker.color.a) = (points, EXPLORED_OPACITY);
    }

    fn uav(&mut self, uav: &UavStatus, colour: Colour) {
        let Some(position) = uav.position else { return };
        let (at, size_m) = (
            self.vertex(position, uav.altitude_m.unwrap_or(0.0)),
            6.0 * self.line_m,
        );
        self.add("uavs", Marker::SPHERE as i32, colour, size_m)
            .pose
            .position = at.clone();
        let name = self.add(
            "names",
            Marker::TEXT_VIEW_FACING as i32,
            colour,
            1.5 * size_m,
        );
        name.pose.position = Vertex {
            y: at.y + 1.5 * size_m,
            ..at
        };
        name.text.clone_from(&uav.id);
    }

    /// RViz reports a marker without points as an error.
    fn lines(&mut self, name: &str, colour: Colour, width: f64, ends: Vec<Vertex>) {
        if !ends.is_empty() {
            let marker = self.add(name, Marker::LINE_LIST as i32, colour, width * self.line_m);
            (marker.points, marker.scale.y, marker.scale.z) = (ends, 0.0, 0.0);
        }
    }

    fn add(&mut self, name: &str, kind: i32, colour: Colour, scale: f64) -> &mut Marker {
        let [r, g, b] = colour.map(|part| f32::from(part) / 255.0);
        let id = self.markers.len() as i32;
        self.markers.push_mut(Marker {
            header: self.header.clone(),
            ns: name.into(),
            id,
            type_: kind,
            scale: Vector3 {
                x: scale,
                y: scale,
                z: scale,
            },
            color: ColorRGBA { r, g, b, a: 1.0 },
            ..Default::default()
        })
    }

    fn vertex(&self, position: LatLon, altitude_m: f64) -> Vertex {
        convert::point_message(self.frame.to_local(position), altitude_m)
    }
}
