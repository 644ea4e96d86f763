//! What every format's reader hands back: shapes with their numbers as the file has them.

use super::attributes::Attributes;
use super::geozone::Rules;
use super::notes::title;
use super::role::{Role, Standing, is_finished_work};
use super::size::{Size, is_of_size};
use super::words;
use crate::formats::text::{one_line, quoted, squashed};

const LONGEST_NAME: usize = 200;

/// Attributes that hold a field's name, the likeliest first.
const NAME_KEYS: &str = "name fieldname field plot parcel paddock title label navn naam nom nombre \
    nome schlagname schlag bezeichnung perceel marknr fieldid identifier id fid objectid";
/// Attributes that may say what a shape is.
/// A shapefile cuts a name off after ten letters.
const BEARING_KEYS: &str =
    "bearing bearingdeg lanebearing lanebearingdeg lanebeari sweepangledeg rowbearing rowbearin";
const KIND_KEYS: &str = "type kind layer category class featuretype boundarytype";
/// OpenStreetMap's tags for things that stand.
const TAG_KEYS: &str = "power natural barrier manmade building aerialway";

/// Stands for a point whose numbers cannot be read. Only a zone is refused for that.
pub const NOWHERE: [f64; 2] = [f64::NAN; 2];

/// Pairs of numbers, in the order in which they stand in the file.
pub type Ring = Vec<[f64; 2]>;

/// Which number of a pair comes first. In a projection, east stands for longitude.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Axes {
    LonLat,
    LatLon,
}

#[derive(Debug, Default)]
pub struct Drawing {
    /// Where in an archive or a workbook it is, for messages.
    pub source: String,
    pub shapes: Vec<Shape>,
    /// `None` where neither the format nor the file says.
    pub axes: Option<Axes>,
    /// The coordinate system that the file names: a code, or well-known text.
    pub crs: Option<String>,
    pub warnings: Vec<String>,
    /// What to tell the user if no shape turns out to be a field.
    pub why_no_field: Option<&'static str>,
    pub has_no_coordinates: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Shape {
    pub name: String,
    /// The folder or layer that holds it.
    pub group: String,
    pub role: Role,
    /// One of our own outputs shows it as work that is done.
    pub is_finished: bool,
    /// Each is an outer ring followed by its holes.
    pub areas: Vec<Vec<Ring>>,
    /// Lines, which may be meant as boundaries.
    pub paths: Vec<Ring>,
    /// Single points: labels beside other geometry, or with a radius the centres of circles.
    pub pins: Vec<[f64; 2]>,
    pub size: Size,
    pub lane_bearing_deg: Option<f64>,
    pub standing: Standing,
    pub rules: Rules,
    /// Only in a rate map.
    pub attributes: Attributes,
}

impl Axes {
    pub fn east_north(self, [first, second]: [f64; 2]) -> [f64; 2] {
        match self {
            Self::LonLat => [first, second],
            Self::LatLon => [second, first],
        }
    }

    pub fn with_north_first(is_north_first: bool) -> Self {
        if is_north_first {
            Self::LatLon
        } else {
            Self::LonLat
        }
    }
}

impl Drawing {
    pub fn new(shapes: Vec<Shape>, axes: Axes) -> Self {
        Self {
            shapes,
            axes: Some(axes),
            ..Self::default()
        }
    }

    /// A drawing that only says what was not read.
    pub fn of_warnings(warnings: impl IntoIterator<Item = String>) -> Self {
        Self {
            warnings: warnings.into_iter().collect(),
            ..Self::default()
        }
    }

    /// For text or a workbook that is about something else.
    pub fn without_coordinates() -> Self {
        Self {
            has_no_coordinates: true,
            ..Self::default()
        }
    }

    /// Adds the shape if it has any geometry.
    pub fn add(&mut self, shape: Shape) {
        if shape.points().next().is_some() {
            self.shapes.push(shape);
        }
    }

    /// Notes the layer, sheet or file that it was read from, innermost first.
    pub fn put_in(&mut self, name: &str) {
        let mut parts = name.rsplit(['/', '\\']);
        let file = parts.next().unwrap_or_default();
        let stem = file.rsplit_once('.').map_or(file, |(stem, _)| stem);
        for group in [stem].into_iter().chain(parts.take(4)).map(Group::named) {
            self.shapes.iter_mut().for_each(|shape| group.take(shape));
        }
        let name = one_line(name, 100);
        self.source = match self.source.as_str() {
            "" => name,
            inner => format!("{name}: {inner}"),
        };
    }

    /// For a file in an unnamed code page, which can only harm its names.
    pub fn warn_of_guessed_encoding(&mut self) {
        let advice =
            "names were read as Windows-1252; if they look wrong, give --encoding (field_encoding)";
        self.warnings.push(advice.into());
    }

    /// For the answer of a web service that stopped at its own limit.
    pub fn warn_of_missing_pages(&mut self) {
        let warning = "the service that wrote it had more features than it gave";
        self.warnings.push(warning.into());
    }

    pub fn points(&self) -> impl Iterator<Item = [f64; 2]> + '_ {
        self.shapes.iter().flat_map(Shape::points)
    }
}

/// A folder or a layer, whose name may tell what its shapes are.
pub struct Group {
    name: String,
    zone: Option<Role>,
    is_work: bool,
    standing: Standing,
}

impl Group {
    pub fn named(name: &str) -> Self {
        let name = one_line(name, 60);
        Self {
            zone: Role::of_zones_in(&name),
            is_work: words::groups_work(&name),
            standing: Standing::of(&name),
            name,
        }
    }

    /// The innermost group must be the first to take a shape.
    pub fn take(&self, shape: &mut Shape) {
        if shape.group.is_empty() {
            shape.group.clone_from(&self.name);
            if self.is_work && shape.role == Role::Unmarked {
                shape.role = Role::Work;
            }
        }
        if matches!(shape.role, Role::Unmarked | Role::Work | Role::Hole) {
            shape.role = self.zone.unwrap_or(shape.role);
            // A folder "Tower farm" says nothing of the shapes in it.
            if self.standing >= Standing::Named {
                shape.standing = shape.standing.max(self.standing);
            }
        }
    }
}

impl Shape {
    /// A shape with no geometry yet. A role in its attributes goes before one in its name.
    pub fn described_by<K: AsRef<str>, V: AsRef<str>>(
        attributes: impl IntoIterator<Item = (K, V)>,
        warnings: &mut Vec<String>,
    ) -> Self {
        let (mut name, mut role, mut kind, mut unknown_role) = (None, None, None, None);
        let (mut sizes, mut standing, mut tag) = (Vec::new(), Standing::Unsaid, None);
        let (mut is_finished, mut is_no_fly, mut is_obstacle) = (false, false, false);
        let mut lane_bearing_deg = None;
        for (key, value) in attributes {
            let (key, value) = (squashed(key.as_ref()), value.as_ref().trim());
            if value.is_empty() {
                continue;
            }
            if words::is_among(&key, BEARING_KEYS) {
                let number = value
                    .trim_end_matches(['°', ' '])
                    .replace(',', ".")
                    .parse::<f64>();
                lane_bearing_deg = number.ok().filter(|it| it.abs() <= 360.0);
                if lane_bearing_deg.is_none() && warnings.len() < 10 {
                    warnings.push(format!(
                        "the lane bearing {} is no number of degrees, and was ignored",
                        quoted(value)
                    ));
                }
            }
            if is_of_size(&key) {
                sizes.push((key.clone(), value.to_owned()));
            }
            if key == "role" || words::is_among(&key, KIND_KEYS) {
                let own = Standing::of(value);
                standing = standing.max(own);
                is_obstacle |= own == Standing::Marked;
                is_no_fly |= own != Standing::Marked && Role::called(value) == Some(Role::NoFly);
            }
            if key == "role" {
                is_finished = is_finished_work(value);
                role = Role::called(value);
                unknown_role = role.is_none().then(|| quoted(value));
            } else if words::is_among(&key, KIND_KEYS) {
                let is_telling = |role: &Role| !matches!(role, Role::Plot | Role::Decoration);
                // On a map's layer, a fence is one of wire.
                let is_wire = squashed(value) == "fence" && !matches!(&*key, "type" | "kind");
                kind = kind.or(Role::called(value).filter(|role| is_telling(role) && !is_wire));
            } else if words::is_among(&key, TAG_KEYS) {
                if let Some(own) = tagged(&key, value) {
                    standing = standing.max(own);
                    kind = kind.or((own == Standing::Marked).then_some(Role::Hole));
                    tag = Some(one_line(&format!("{key}={value}"), LONGEST_NAME));
                }
            } else if let Some(rank) = name_rank(&key) {
                let ranked = (rank, one_line(value, LONGEST_NAME));
                name = name.into_iter().chain([ranked]).min_by_key(|name| name.0);
            }
        }
        if let Some(word) = unknown_role {
            let warning = format!(
                "the role {word} is none of plot, hole, no_fly, geofence, obstacle and sensitive, and was ignored"
            );
            if warnings.len() < 10 && !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
        let name = name.map(|(_, name)| name).unwrap_or_default();
        let named = Role::in_name(&name);
        let kind = kind.filter(|kind| kind.is_zone() || !named.is_zone());
        let role = role.or(kind).unwrap_or(named);
        // A no-fly zone named "Obstacle" is still never overflown.
        let most = match is_no_fly || named == Role::NoFly && !is_obstacle {
            true => Standing::Named,
            false => Standing::Marked,
        };
        Self {
            role,
            is_finished,
            standing: standing.max(Standing::of(&name)).min(most),
            name: tag.filter(|_| name.is_empty()).unwrap_or(name),
            size: Size::of(&sizes),
            lane_bearing_deg,
            ..Self::default()
        }
    }

    pub fn named(name: &str) -> Self {
        Self::described_by([("name", name)], &mut Vec::new())
    }

    pub fn points(&self) -> impl Iterator<Item = [f64; 2]> + '_ {
        let rings = self.areas.iter().flatten().chain(&self.paths);
        rings.flatten().chain(&self.pins).copied()
    }

    /// Points with nothing else, unlike the label of a polygon.
    pub fn is_a_pin(&self) -> bool {
        !self.pins.is_empty() && self.points().nth(self.pins.len()).is_none()
    }

    /// For messages.
    pub fn title(&self) -> String {
        title(&self.name)
    }
}

fn name_rank(squashed_key: &str) -> Option<usize> {
    NAME_KEYS.split(' ').position(|key| key == squashed_key)
}

/// What an OpenStreetMap tag says, if it is of something that stands.
fn tagged(key: &str, value: &str) -> Option<Standing> {
    let is_word = value.starts_with(char::is_lowercase) && !matches!(value, "no" | "false");
    match key {
        _ if !is_word => None,
        "building" => Some(Standing::Marked),
        "power" | "aerialway" => Some(Standing::Named),
        _ => words::mentions_tall(value).then_some(Standing::Named),
    }
}

/// Whether [`Shape::described_by`] has a use for this attribute.
pub fn is_descriptive(key: &str) -> bool {
    let key = squashed(key);
    let lists = [NAME_KEYS, KIND_KEYS, TAG_KEYS, "role"];
    lists.iter().any(|list| words::is_among(&key, list)) || is_of_size(&key)
}
