//! Which of a file's shapes stand in the way, and what becomes of its open lines.

use super::drawing::Shape;
use super::feature::Feature;
use super::locate::tidy;
use super::notes::Notes;
use super::role::{Role, Standing};
use crate::geometry::{Frame, crosses_itself};
use crate::{LatLon, Plot};

/// A line whose ends lie closer than this share of its length was meant to close. Three sides of a square are.
const WIDEST_GAP_SHARE: f64 = 0.35;
const CLOSED: &str = "is an open path and was closed with a straight edge";

/// Settles the roles of one drawing's shapes. `file_role` is what the file was given as, unless it is the field's.
pub fn assign_roles(shapes: &mut Vec<Shape>, file_role: Option<Role>) {
    for shape in shapes.iter_mut().filter(|_| file_role != Some(Role::NoFly)) {
        let is_obstacle = match (shape.standing, shape.role) {
            (Standing::Marked, Role::NoFly | Role::Hole) => true,
            (Standing::Named, Role::Unmarked) => shape.areas.is_empty(),
            _ => false,
        };
        if is_obstacle && shape.size.states_height {
            shape.role = Role::Obstacle;
        }
    }
    let Some(file_role) = file_role else { return };
    let has = |role| shapes.iter().any(|shape| shape.role == role);
    // A whole job, such as a plan's own GeoJSON, says what each of its shapes is.
    if file_role.is_hazard() && has(Role::Plot) && has(file_role) {
        return;
    }
    let mut zones = Vec::new();
    for shape in shapes.iter_mut() {
        let is_no_fly = shape.role == Role::NoFly && shape.standing != Standing::Marked;
        if is_no_fly && file_role == Role::Sensitive {
            zones.push(shape.clone());
        }
        shape.role = match (shape.role, file_role) {
            (Role::Decoration, _) => Role::Decoration,
            (own, Role::Obstacle) if is_no_fly => own,
            (_, Role::Obstacle | Role::Sensitive)
            | (Role::Unmarked | Role::Work, _)
            | (Role::Sensitive, Role::NoFly) => file_role,
            (Role::Hole, _) => Role::NoFly,
            (own, _) => own,
        };
    }
    shapes.extend(zones);
}

/// Closes the open lines that are outlines, and makes obstacles of what else stands in the way.
pub fn settle(features: &mut Vec<Feature>, notes: &mut Notes) {
    let is_drawn = |feature: &&Feature| matches!(feature.role, Role::Unmarked | Role::Plot);
    let is_structure =
        |feature: &Feature| feature.standing == Standing::Named && feature.size.states_height;
    let fields = || features.iter().filter(is_drawn);
    let has_polygons = fields().any(|field| field.is_polygon);
    let has_fields = fields().any(|field| !field.plots.is_empty() && !is_structure(field));
    let mut obstacles = Vec::new();
    for feature in features.iter_mut() {
        if has_fields && feature.role == Role::Unmarked && is_structure(feature) {
            feature.role = Role::Obstacle;
        }
        for path in std::mem::take(&mut feature.open_paths) {
            settle_open_path(path, feature, has_fields, has_polygons, notes);
        }
        if !feature.role.is_zone() && !feature.marks.is_empty() {
            obstacles.push(obstacle_of_marks(feature));
        }
    }
    features.extend(obstacles);
    features.retain(|feature| !feature.is_empty());
}

/// Beside polygons, an open line is a track or a ditch unless it stands. Alone, it is the boundary.
fn settle_open_path(
    path: Vec<LatLon>,
    feature: &mut Feature,
    has_fields: bool,
    has_polygons: bool,
    notes: &mut Notes,
) {
    let stands = has_fields && feature.standing.may_stand(&feature.size);
    let (is_outline, is_line) = match feature.role {
        Role::Geofence => (true, false),
        Role::NoFly if is_nearly_closed(&path) => (true, false),
        Role::NoFly => {
            let remark = "is an open line, so only the line is avoided";
            feature.notes.add(feature.title(), remark);
            (false, true)
        }
        Role::Hole => (is_nearly_closed(&path), true),
        Role::Unmarked | Role::Obstacle if stands => (false, true),
        _ => (!has_polygons, false),
    };
    if is_outline {
        feature.notes.add(feature.title(), CLOSED);
        (feature.plots).push(Plot::new(tidy(path.clone()), Vec::new()));
    } else if !is_line {
        notes.add(feature.title(), "is an open path and was ignored");
    }
    feature.marks.extend(is_line.then_some(path));
}

fn is_nearly_closed(path: &[LatLon]) -> bool {
    let &[first, .., last] = path else {
        return false;
    };
    let frame = Frame::new(first);
    let steps = path.array_windows();
    let length_m: f64 = steps.map(|&[a, b]| frame.leg(a, b).length_m()).sum();
    let ring = Plot::new(path.to_vec(), Vec::new()).to_local(frame);
    frame.distance_m(last) <= WIDEST_GAP_SHARE * length_m && !crosses_itself(ring.exterior())
}

/// Takes the points and lines out of a feature that is no zone.
fn obstacle_of_marks(feature: &mut Feature) -> Feature {
    let mut notes = Notes::default();
    if feature.role != Role::Hole {
        let is_line = feature.marks.iter().any(|mark| mark.len() > 1);
        let kind = if is_line { "line" } else { "point" };
        let remark = format!("is a {kind} whose name or height shows it to be an obstacle");
        notes.add(feature.title(), &remark);
    }
    Feature {
        name: feature.name.clone(),
        role: Role::Obstacle,
        marks: std::mem::take(&mut feature.marks),
        size: feature.size.clone(),
        notes,
        ..Feature::default()
    }
}
