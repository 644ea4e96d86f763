//! The height and the radius of an obstacle or a zone, from its attributes or from free text.

use super::curves::LARGEST_RADIUS_M;
use super::number::{length_m, unit_m};
use super::words::is_among;
use crate::formats::text::{quoted, squashed};

/// Squashed keys, each of which may end in a unit: `height_ft`.
const HEIGHT_KEYS: &str = "height heightagl agl hgt estheight treeheight obstacleheight \
    buildingheight höhe hoehe hoogte hauteur altura altezza højde hoejde höjd";
const RADIUS_KEYS: &str = "radius crownradius raio radio rayon straal";
/// OpenStreetMap's `diameter` is a trunk's, in millimetres, and is not among these.
const WIDTH_KEYS: &str = "width crowndiameter diametercrown rotordiameter";
const HEIGHT_UNIT_KEYS: &str = "heightunit heightunits heightuom";
const RADIUS_UNIT_KEYS: &str = "radiusunit radiusunits radiusuom";
/// These count only if they hold a unit of length.
const UNIT_KEYS: &str = "unit units uom";
/// Keys whose text may hold sizes. The last two are OpenStreetMap's tags, from Overpass and from GDAL.
const TEXT_KEYS: &str = "name description desc cmt comment tags othertags";
const UNKNOWN: &str = "unknown null none na";
/// The tallest building has 828 m.
const TALLEST_M: f64 = 1000.0;
const LONGEST_TEXT: usize = 4000;

#[derive(Clone, Debug, Default)]
pub struct Size {
    pub height_m: Option<f64>,
    pub radius_m: Option<f64>,
    /// Whether it has a height, or says that its height is unknown.
    pub states_height: bool,
    /// What is wrong, as "has the height …". Only a shape whose size matters is refused for it.
    pub fault: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Measure {
    Height,
    Radius,
    Width,
}

impl Size {
    pub fn of_radius(radius_m: Option<f64>) -> Self {
        Self {
            radius_m,
            ..Self::default()
        }
    }

    /// From squashed keys and their values. Where several give one size, the greatest holds.
    pub fn of(attributes: &[(String, String)]) -> Self {
        let texts = (attributes.iter()).filter(|(key, _)| is_among(key, TEXT_KEYS));
        let in_texts: Vec<_> = texts.flat_map(|(_, text)| stated_in(text)).collect();
        let mut size = Self::default();
        for (key, value) in attributes.iter().chain(&in_texts) {
            if let Some((measure, key_unit_m)) = measure_of(key) {
                let outcome = usual_unit_m(attributes, measure, key_unit_m)
                    .and_then(|unit_m| size.take(measure, value, unit_m));
                size.states_height |= measure == Measure::Height;
                size.fault = size.fault.or(outcome.err());
            }
        }
        size
    }

    fn take(&mut self, measure: Measure, text: &str, unit_m: f64) -> Result<(), String> {
        let is_unknown = is_among(&squashed(text), UNKNOWN) || matches!(text, "-" | "?");
        // Tables of numbers have a 0 where nothing was entered, so only "0 m" is level with the ground.
        if is_unknown || text.parse() == Ok(0.0) {
            return Ok(());
        }
        let (what, most_m, own) = match measure {
            Measure::Height => ("height", TALLEST_M, &mut self.height_m),
            Measure::Radius => ("radius", LARGEST_RADIUS_M, &mut self.radius_m),
            Measure::Width => ("width", LARGEST_RADIUS_M, &mut self.radius_m),
        };
        let share = if measure == Measure::Width { 0.5 } else { 1.0 };
        let text_has = || format!("has the {what} {}", quoted(text));
        match feet_and_inches_m(text).or_else(|| length_m(text, unit_m)) {
            None => Err(format!(
                "{}, which is no length: give metres, or a unit as in \"40 ft\"",
                text_has()
            )),
            Some(size_m) if size_m > most_m => Err(format!(
                "{}, which is over {most_m} m{}",
                text_has(),
                if measure == Measure::Height {
                    ": give it above the ground"
                } else {
                    ""
                }
            )),
            Some(size_m) => {
                *own = Some(own.unwrap_or(0.0).max(size_m * share));
                Ok(())
            }
        }
    }
}

/// Whether [`Size::of`] has a use for this attribute.
pub fn is_of_size(squashed_key: &str) -> bool {
    let lists = [HEIGHT_UNIT_KEYS, RADIUS_UNIT_KEYS, UNIT_KEYS, TEXT_KEYS];
    lists.iter().any(|list| is_among(squashed_key, list)) || is_a_length(squashed_key)
}

/// Whether the key is that of a height, a radius or a width.
pub fn is_a_length(squashed_key: &str) -> bool {
    measure_of(squashed_key).is_some()
}

pub fn is_a_radius(squashed_key: &str) -> bool {
    measure_of(squashed_key).is_some_and(|(measure, _)| measure == Measure::Radius)
}

/// What a key measures, and the unit at its end in metres.
fn measure_of(key: &str) -> Option<(Measure, Option<f64>)> {
    let lists = [
        (HEIGHT_KEYS, Measure::Height),
        (RADIUS_KEYS, Measure::Radius),
        (WIDTH_KEYS, Measure::Width),
    ];
    lists.into_iter().find_map(|(list, measure)| {
        let mut endings = list.split(' ').filter_map(|stem| key.strip_prefix(stem));
        endings.find_map(|ending| match ending {
            "" => Some((measure, None)),
            _ => Some((measure, Some(unit_m(ending)?))),
        })
    })
}

/// The unit of a bare number: a column of units for this measure, the key's own, a common column, or metres.
fn usual_unit_m(
    attributes: &[(String, String)],
    measure: Measure,
    key_unit_m: Option<f64>,
) -> Result<f64, String> {
    let value_of = |keys| (attributes.iter()).find(|(key, _)| is_among(key, keys));
    let own_keys = match measure {
        Measure::Height => HEIGHT_UNIT_KEYS,
        _ => RADIUS_UNIT_KEYS,
    };
    if let Some((_, unit)) = value_of(own_keys) {
        return unit_m(unit).ok_or_else(|| format!("has the unit {}: give m or ft", quoted(unit)));
    }
    let common_m = value_of(UNIT_KEYS).and_then(|(_, unit)| unit_m(unit));
    // A zone's file may have a common unit for its heights alone, and the larger circle is the safe one.
    let common_m = common_m.filter(|&it| measure == Measure::Height || it > 1.0);
    Ok(key_unit_m.or(common_m).unwrap_or(1.0))
}

/// `40'` or `7'4"`.
fn feet_and_inches_m(text: &str) -> Option<f64> {
    let (feet, inches) = text.split_once(['\'', '′', '’'])?;
    let inches_m = match inches.trim() {
        "" => 0.0,
        inches => length_m(inches.strip_suffix(['"', '″', '”'])?, 0.0254)?,
    };
    Some(length_m(feet, 0.3048)? + inches_m)
}

/// The sizes in a text, such as `Oak, height 18 m` or `"height"=>"12"`, as keys and values.
fn stated_in(text: &str) -> Vec<(String, String)> {
    let is_of_key = |letter: char| letter.is_alphabetic() || "_:()".contains(letter);
    let is_of_number = |letter: char| letter.is_ascii_digit() || ".,-".contains(letter);
    let mut rest = &text[..text.floor_char_boundary(LONGEST_TEXT)];
    let mut found = Vec::new();
    while let Some(start) = rest.find(char::is_alphabetic) {
        let (key, after) = split_run(&rest[start..], is_of_key);
        let key = squashed(key);
        rest = after;
        if !is_a_length(&key) {
            continue;
        }
        let value = after.trim_start_matches([' ', '"', '=', '>', ':']);
        let (number, after) = split_run(value, is_of_number);
        if number.contains(|letter: char| letter.is_ascii_digit()) {
            let is_of_unit = |letter: char| letter.is_alphabetic() || letter == '\'';
            let (word, _) = split_run(after.trim_start_matches(' '), is_of_unit);
            let bare = number.trim_end_matches(['.', ',']);
            let is_unit = bare == number && !is_a_length(&squashed(word));
            found.push((key, [bare, if is_unit { word } else { "" }].concat()));
        }
    }
    found
}

fn split_run(text: &str, belongs: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|it| !belongs(it)).unwrap_or(text.len()))
}
