//! The mission as RViz draws it.

use r2r::Publisher;
use r2r::geometry_msgs::msg::Point as Vertex;
use r2r::visualization_msgs::msg::MarkerArray;

use super::drawing::{Colour, Drawing};
use super::sketch::Sketch;
use crate::formats::uav_colour;
use crate::geometry::{Frame, Point, distance_m};
use crate::ros::node::Node;
use crate::ros::{convert, qos};
use crate::supervisor::{Mission, UavStatus};
use crate::{LatLon, Plan, Result, Sortie, Strip, UavPlan};

const FIELD: Colour = [120, 200, 120];
const HOLE: Colour = [130, 170, 220];
const NO_FLY: Colour = [230, 50, 50];
const GEOFENCE: Colour = [250, 160, 40];
const UNREACHABLE: Colour = [220, 60, 220];
const UNPLANNED_UAV: Colour = [200, 200, 200];
const SKETCH: Colour = [255, 255, 255];
const EXPLORED_OPACITY: f32 = 0.35;
const GROUND_OPACITY: f32 = 0.02;
const GROUND_RADIUS_M: f64 = 10_000.0;
/// A line's width is the field's size over this, so that it shows when the whole field does.
const LINES_ACROSS_FIELD: f64 = 400.0;
/// Before there is a field, lines suit the view as it opens.
const OPENING_SIZE_M: f64 = 800.0;
const LEAST_SIZE_M: f64 = 100.0;

pub struct Markers(Publisher<MarkerArray>);

struct Scene {
    drawing: Drawing,
    frame: Frame,
    line_m: f64,
}

impl Markers {
    pub fn new(node: &mut Node) -> Result<Self> {
        node.advertise("markers", qos::latched()).map(Self)
    }

    pub fn publish(&self, node: &Node, mission: &Mission, sketch: &Sketch) {
        let Some(frame) = mission.frame() else { return };
        let plan = mission.plan().map(AsRef::as_ref);
        let mut scene = Scene {
            drawing: Drawing::new(node.header(&mission.settings().frame_id)),
            frame,
            line_m: plan.map_or(OPENING_SIZE_M, |plan| size_m(plan, frame)) / LINES_ACROSS_FIELD,
        };
        let uavs = plan.map_or(&[][..], |plan| &plan.uavs);
        let colour_of = |id: &str| {
            uavs.iter()
                .position(|uav| uav.id == id)
                .map_or(UNPLANNED_UAV, uav_colour)
        };
        scene.ground();
        if let Some(plan) = plan {
            scene.field(plan);
        }
        for strips in mission.explored().chunk_by(|a, b| a.uav == b.uav) {
            scene.explored(strips, colour_of(&strips[0].uav));
        }
        for uav in uavs {
            scene.route(uav, colour_of(&uav.id));
            if let Some((_, sortie)) = mission.current_sortie(&uav.id) {
                scene.arrows(&uav.id, sortie, colour_of(&uav.id));
            }
        }
        for uav in &mission.status(node.now_s()).uavs {
            scene.uav(uav, colour_of(&uav.id));
        }
        scene.sketch(sketch);
        node.publish(&self.0, &scene.drawing.into_message());
    }
}

impl Scene {
    /// All but invisible. RViz's Publish Point tool ignores a click that hits nothing.
    fn ground(&mut self) {
        let [a, b, c, d] = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)]
            .map(|(x, y)| Point { x, y } * GROUND_RADIUS_M);
        let corners = [a, b, c, a, c, d].map(|corner| convert::point_message(corner, 0.0));
        (self.drawing).triangles("ground", FIELD, GROUND_OPACITY, corners.into());
    }

    fn field(&mut self, plan: &Plan) {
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
        self.drawing.lines(name, colour, 1.5 * self.line_m, ends);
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
            let name = format!("{}/{name}", uav.id);
            self.drawing.lines(&name, colour, width * self.line_m, ends);
        }
    }

    /// One in the middle of each leg that has room for it.
    fn arrows(&mut self, id: &str, sortie: &Sortie, colour: Colour) {
        let length_m = 6.0 * self.line_m;
        let mut ends = Vec::new();
        for (from, to) in sortie.waypoints.iter().zip(sortie.waypoints.iter().skip(1)) {
            let leg = self.frame.leg(from.position(), to.position());
            let middle_m = leg.length_m() / 2.0;
            if middle_m > 2.0 * length_m {
                let (tip, back) = (leg.at(middle_m), leg.at(middle_m - length_m));
                let aside = leg.axes().across() * (length_m / 2.0);
                let height_m = from.alt_m.midpoint(to.alt_m);
                let barbs = [back + aside, tip, back - aside, tip];
                ends.extend(barbs.map(|end| convert::point_message(end, height_m)));
            }
        }
        (self.drawing).lines(&format!("{id}/direction"), colour, self.line_m, ends);
    }

    fn explored(&mut self, strips: &[Strip], colour: Colour) {
        let corners = strips.iter().flat_map(|strip| {
            let leg = self.frame.leg(strip.from, strip.to);
            let [a, b, c, d] = leg.corners(strip.width_m / 2.0, strip.photo_spacing_m / 2.0);
            [a, b, c, a, c, d].map(|corner| convert::point_message(corner, 0.0))
        });
        (self.drawing).triangles("explored", colour, EXPLORED_OPACITY, corners.collect());
    }

    fn uav(&mut self, uav: &UavStatus, colour: Colour) {
        let Some(position) = uav.position else { return };
        let at = self.vertex(position, uav.altitude_m.unwrap_or(0.0));
        let size_m = 8.0 * self.line_m;
        let above = Vertex {
            y: at.y + 1.5 * size_m,
            ..at
        };
        self.drawing.dot("uavs", colour, size_m, at);
        (self.drawing).text("names", colour, 1.5 * size_m, above, &uav.id);
    }

    /// The two corners that can be clicked again are as large as their reach.
    fn sketch(&mut self, sketch: &Sketch) {
        let corners = sketch.corners(self.frame);
        let on_ground = |&corner: &Point| convert::point_message(corner, 0.0);
        let ends = corners.windows(2).flatten().map(on_ground).collect();
        let reach_m = sketch.reach_m(self.frame);
        self.drawing.lines("sketch", SKETCH, reach_m / 4.0, ends);
        let last = corners.iter().skip(1).next_back();
        for (corner, colour) in [(corners.first(), FIELD), (last, SKETCH)] {
            if let Some(at) = corner.map(on_ground) {
                self.drawing.dot("sketch", colour, 2.0 * reach_m, at);
            }
        }
    }

    fn vertex(&self, position: LatLon, altitude_m: f64) -> Vertex {
        convert::point_message(self.frame.to_local(position), altitude_m)
    }
}

fn size_m(plan: &Plan, frame: Frame) -> f64 {
    let corners: Vec<Point> = (plan.field.plots.iter())
        .flat_map(|plot| &plot.boundary)
        .map(|&at| frame.to_local(at))
        .collect();
    let from_first_m = corners.iter().map(|&at| distance_m(corners[0], at));
    from_first_m.fold(LEAST_SIZE_M, f64::max)
}
