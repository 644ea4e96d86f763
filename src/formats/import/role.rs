//! What a shape is to the job.

use super::size::Size;
use super::words;
use crate::formats::text::squashed;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Role {
    /// A plot in a field file, a zone in a file of zones.
    #[default]
    Unmarked,
    Plot,
    /// An obstacle or an inner boundary that is drawn apart from its field.
    Hole,
    /// By its name, a machine's work on a field. With no field under it, it is one itself.
    Work,
    NoFly,
    Geofence,
    /// It is kept clear of sideways, or above its height.
    Obstacle,
    /// Ground that no drift may reach.
    Sensitive,
    /// What a plan's own GeoJSON and KML show besides the field.
    Decoration,
}

/// How surely a file says that a shape stands in the way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    #[default]
    Unsaid,
    /// Its name has a word such as "tree", as a field's may.
    Mentioned,
    /// Its name, kind or layer is just such a word.
    Named,
    /// It is called an obstacle or a building.
    Marked,
}

impl Standing {
    /// By a name, or the value of an attribute such as `type`.
    pub fn of(name: &str) -> Self {
        if !words::mentions_tall(name) {
            Self::Unsaid
        } else if words::means_obstacle(name) {
            Self::Marked
        } else if words::names_tall(name) {
            Self::Named
        } else {
            Self::Mentioned
        }
    }

    /// Whether a point or a line of this size that is no boundary is taken for an obstacle.
    pub fn may_stand(self, size: &Size) -> bool {
        self > Self::Unsaid || size.height_m.is_some()
    }
}

impl Role {
    pub fn is_zone(self) -> bool {
        matches!(self, Self::NoFly | Self::Geofence) || self.is_hazard()
    }

    pub fn is_hazard(self) -> bool {
        matches!(self, Self::Obstacle | Self::Sensitive)
    }

    pub fn is_field(self) -> bool {
        matches!(self, Self::Unmarked | Self::Plot | Self::Work)
    }

    /// By the value of an attribute such as `role`.
    pub fn called(word: &str) -> Option<Self> {
        match squashed(word).as_str() {
            "plot" | "field" | "boundary" | "survey" | "outer" | "exterior" => Some(Self::Plot),
            "obstacle" | "prohibited" => Some(Self::NoFly),
            "fence" => Some(Self::Geofence),
            "home" | "route" | "explored" | "unreachable" => Some(Self::Decoration),
            _ if words::means_inner(word) => Some(Self::Hole),
            _ => Some(Self::in_name(word)).filter(|&role| role != Self::Unmarked),
        }
    }

    /// Google Earth offers only names, so "No-fly: mast" marks a zone.
    pub fn in_name(name: &str) -> Self {
        if words::means_no_fly(name) {
            Self::NoFly
        } else if words::means_geofence(name) {
            Self::Geofence
        } else if words::means_obstacle(name) {
            Self::Hole
        } else if words::means_sensitive(name) {
            Self::Sensitive
        } else if words::names_work(name) {
            Self::Work
        } else {
            Self::Unmarked
        }
    }

    /// The kind of zone that a folder, layer or file of this name holds.
    pub fn of_zones_in(group: &str) -> Option<Self> {
        match Self::in_name(group) {
            Self::Hole => Some(Self::NoFly),
            role => Some(role).filter(|role| role.is_zone()),
        }
    }
}

/// Whether this value of `role` marks ground that a plan's or a mission's own output shows as done.
pub fn is_finished_work(role: &str) -> bool {
    words::is_among(role, "explored sprayed unsure")
}
