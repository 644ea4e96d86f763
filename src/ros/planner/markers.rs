//! The mission as RViz draws it.

use r2r::Publisher;
use r2r::geometry_msgs::msg::Point as Vertex;
use r2r::visualization_msgs::msg::MarkerArray;

use super::drawing::{Colour, Drawing};
use super::sketch::Sketch;
use crate::formats::{RateClasses, uav_colour};
use crate::geometry::{Frame, Ground, Leg, Point, distance_m};
use crate::ros::node::Node;
use crate::ros::{convert, qos};
use crate::supervisor::{Mission, UavStatus};
use crate::{LatLon, Plan, Result, Shape, Sortie, Strip, UavPlan};

const FIELD: Colour = [120, 200, 120];
const HOLE: Colour = [130, 170, 220];
const NO_FLY: Colour = [230, 50, 50];
const GEOFENCE: Colour = [250, 160, 40];
const OBSTACLE: Colour = [240, 220, 80];
const SENSITIVE: Colour = [170, 120, 230];
const UNREACHABLE: Colour = [220, 60, 220];
const UNPLANNED_UAV: Colour = [200, 200, 200];
const UNSURE: Colour = [233, 162, 59];
const SKETCH: Colour = [255, 255, 255];
const EXPLORED_OPACITY: f32 = 0.35;
const GROUND_OPACITY: f32 = 0.02;
const GROUND_RADIUS_M: f64 = 10_000.0;
/// A line's width is the field's size over this, so that it shows when the whole field does.
const LINES_ACROSS_FIELD: f64 = 400.0;
/// Before there is a field, lines suit the view as it opens.
const OPENING_SIZE_M: f64 = 800.0;
const LEAST_SIZE_M: f64 = 100.0;
/// What lies on a hill is drawn in pieces this many lines' widths long.
const DRAPE_LINES: f64 = 8.0;

pub struct Markers(Publisher<MarkerArray>);

struct Scene {
    drawing: Drawing,
    frame: Frame,
    line_m: f64,
    hills: Option<Ground>,
    /// The elevation at which z is 0: the first UAV's home.
    datum_m: f64,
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
            hills: plan.and_then(Plan::ground),
            datum_m: plan
                .and_then(|plan| plan.uavs.iter().find_map(|uav| uav.home_elevation_m))
                .unwrap_or(0.0),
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
        let explored = mission.explored();
        match plan.and_then(|plan| RateClasses::if_any(plan, &explored)) {
            Some(classes) => scene.sprayed(&explored, classes),
            None => explored
                .chunk_by(|a, b| a.uav == b.uav)
                .for_each(|strips| scene.strips("explored", colour_of(&strips[0].uav), strips)),
        }
        for uav in uavs {
            scene.route(uav, colour_of(&uav.id));
            if let Some((_, sortie)) = mission.current_sortie(&uav.id) {
                scene.arrows(uav, sortie, colour_of(&uav.id));
            }
        }
        for uav in &mission.status(node.now_s()).uavs {
            let planned = uavs.iter().find(|planned| planned.id == uav.id);
            let home_m = planned.map_or(0.0, |planned| scene.home_m(planned));
            scene.uav(uav, home_m, colour_of(&uav.id));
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
        let sensitive = (field.sensitive.iter()).flat_map(|shape| self.cage(shape, 0.0, 0.0));
        let ends = sensitive.collect();
        self.drawing
            .lines("sensitive", SENSITIVE, 1.5 * self.line_m, ends);
        // One that is never overflown reaches the ceiling.
        let ceiling_m = plan.settings.airspace.ceiling_m;
        for (name, colour, has_height) in [
            ("obstacles", OBSTACLE, true),
            ("obstacles/never overflown", NO_FLY, false),
        ] {
            let own = (field.obstacles.iter()).filter(|it| it.height_m.is_some() == has_height);
            let ends = own
                .flat_map(|it| self.cage(&it.shape, it.radius_m, it.height_m.unwrap_or(ceiling_m)))
                .collect();
            self.drawing.lines(name, colour, self.line_m, ends);
        }
    }

    /// The ends of lines round a shape on the ground and at this height above it, with a post at each corner.
    fn cage(&self, shape: &Shape, radius_m: f64, height_m: f64) -> Vec<Vertex> {
        let radius_m = match shape {
            Shape::Point(_) => radius_m.max(self.line_m),
            _ => radius_m,
        };
        // A plan's shapes have been checked.
        let area = shape.footprint(radius_m, self.frame, "", &mut Vec::new());
        let polygons = area.iter().flatten();
        let rings = polygons.flat_map(|it| it.interiors().iter().chain([it.exterior()]));
        let raised = |at: &Vertex| Vertex {
            z: at.z + height_m,
            ..*at
        };
        let mut ends = Vec::new();
        for edge in rings.flat_map(|ring| ring.lines()) {
            let foot = self.on_ground(edge.start);
            ends.extend([raised(&foot), foot]);
            for piece in self.pieces(Leg::new(edge.start, edge.end)) {
                let [from, to] = [piece.from, piece.to].map(|at| self.on_ground(at));
                ends.extend([raised(&from), raised(&to), from, to]);
            }
        }
        ends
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
            .flat_map(|(&from, &to)| self.pieces(self.frame.leg(from, to)))
            .flat_map(|piece| [piece.from, piece.to].map(|at| self.on_ground(at)))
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
                .map(|end| self.vertex(end.position(), self.home_m(uav) + end.alt_m))
                .collect();
            let name = format!("{}/{name}", uav.id);
            self.drawing.lines(&name, colour, width * self.line_m, ends);
        }
    }

    /// One in the middle of each leg that has room for it.
    fn arrows(&mut self, uav: &UavPlan, sortie: &Sortie, colour: Colour) {
        let length_m = 6.0 * self.line_m;
        let mut ends = Vec::new();
        for (from, to) in sortie.waypoints.iter().zip(sortie.waypoints.iter().skip(1)) {
            let leg = self.frame.leg(from.position(), to.position());
            let middle_m = leg.length_m() / 2.0;
            if middle_m > 2.0 * length_m {
                let (tip, back) = (leg.at(middle_m), leg.at(middle_m - length_m));
                let aside = leg.axes().across() * (length_m / 2.0);
                let height_m = self.home_m(uav) + from.alt_m.midpoint(to.alt_m);
                let barbs = [back + aside, tip, back - aside, tip];
                ends.extend(barbs.map(|end| convert::point_message(end, height_m)));
            }
        }
        (self.drawing).lines(&format!("{}/direction", uav.id), colour, self.line_m, ends);
    }

    fn sprayed(&mut self, strips: &[Strip], classes: RateClasses) {
        for (top_l_ha, colour) in classes.sprayed() {
            let own = strips
                .iter()
                .filter(|it| !it.unsure && classes.top_l_ha(it.rate_l_ha) == top_l_ha);
            self.strips(
                &format!("sprayed/up to {top_l_ha:.1} L per ha"),
                colour,
                own,
            );
        }
        self.strips(
            "sprayed/unsure",
            UNSURE,
            strips.iter().filter(|it| it.unsure),
        );
    }

    fn strips<'a>(
        &mut self,
        name: &str,
        colour: Colour,
        strips: impl IntoIterator<Item = &'a Strip>,
    ) {
        let mut corners = Vec::new();
        for strip in strips {
            let (leg, beyond_m) = (
                self.frame.leg(strip.from, strip.to),
                strip.photo_spacing_m / 2.0,
            );
            for piece in self.pieces(Leg::new(
                leg.at(-beyond_m),
                leg.at(leg.length_m() + beyond_m),
            )) {
                let [a, b, c, d] = piece.corners(strip.width_m / 2.0, 0.0);
                corners.extend([a, b, c, a, c, d].map(|corner| self.on_ground(corner)));
            }
        }
        self.drawing
            .triangles(name, colour, EXPLORED_OPACITY, corners);
    }

    /// One on level ground.
    fn pieces(&self, leg: Leg) -> impl Iterator<Item = Leg> + use<> {
        let longest_m = self
            .hills
            .as_ref()
            .map_or(f64::INFINITY, |_| DRAPE_LINES * self.line_m);
        let count = (leg.length_m() / longest_m).ceil().max(1.0);
        let at = move |end: u32| leg.from + (leg.to - leg.from) * (f64::from(end) / count);
        (0..count as u32).map(move |piece| Leg::new(at(piece), at(piece + 1)))
    }

    fn on_ground(&self, at: Point) -> Vertex {
        let height_m = self.hills.as_ref().and_then(|hills| hills.height_m(at));
        convert::point_message(at, height_m.map_or(0.0, |it| it - self.datum_m))
    }

    fn home_m(&self, uav: &UavPlan) -> f64 {
        uav.home_elevation_m.map_or(0.0, |it| it - self.datum_m)
    }

    fn uav(&mut self, uav: &UavStatus, home_m: f64, colour: Colour) {
        let Some(position) = uav.position else { return };
        let at = self.vertex(position, home_m + uav.altitude_m.unwrap_or(0.0));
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
