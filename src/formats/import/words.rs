//! What names, folders and layers say of the shapes in them. Lists are words parted by spaces.

use crate::formats::text::squashed;

/// Words that add nothing: "Obstacle area 2" is an obstacle.
const FILLERS: &str = "area areas zone zones point pt polygon line lines ring boundary boundaries \
    station no nr a b c d";
/// "Fields and no-fly zones" holds both.
const JOINERS: &str = "and with without plus incl und mit ohne met et avec con";
const NO_FLY: &str = "nofly keepout exclusion donotfly noflight nodrone nfz geozone restrictedarea \
    restrictedzone restrictedairspace flugverbot sperrzone sperrgebiet vliegverbod zoneinterdite \
    zonesinterdites flyveforbud";
const OBSTACLE: &str = "obstacle obstacles hindernis hindernisse obstakel obstakels obstáculo \
    obstáculos hazard hazards building buildings gebäude";
const SENSITIVE: &str = "sensitive";
/// Things that stand in the way: those that are drawn as lines, those that are points, and the rest.
const TALL_LINES: &str = "power powerline powerlines wire wires cable cables overhead hedge hedges \
    hedgerow windbreak windbreaks shelterbelt treeline stromleitung freileitung hochspannung \
    hochspannungsleitung hecke knick hoogspanning haag haie luftledning elledning læhegn fiação";
const TALL_POINTS: &str = "tree trees pole poles pylon pylons mast masts tower antenna turbine \
    windmill baum bäume strommast windrad boom arbre poteau pylône træ poste torre árvore árbol";
const TALL_AREAS: &str = "barn shed house silo greenhouse wood woods forest scheune haus wald";
const LINES: &str = "line lines row rows fence leitung reihe ligne linha línea";
const INNER: &str = "inner interior internal hole holes island islands cutout cutouts exclude \
    excluded innen innengrenze loch insel aussparung intérieur trou";
const WORK: &str = "sections coverage covered applied asapplied worked swath swaths pass passes \
    strips tramline tramlines guidance ab headland headlands recorded sprayed harvested seeded \
    tilled yield bearbeitet bearbeitete teilbreiten fahrspuren vorgewende";
/// Vegetation indices, which are neither heights nor rates.
pub const INDICES: &str = "ndvi gndvi bndvi ndre ndwi evi savi osavi msavi mcari lci vari tgi";
/// What drawing programs call a shape that the user did not name.
const PLACEHOLDERS: &str = "untitled unnamed placemark path unbenannt unbenanntes sans titre";

/// The runs of letters in lower case. A capital after a small letter starts a word: `LonW`.
pub fn words(text: &str) -> Vec<String> {
    let (mut words, mut previous) = (Vec::<String>::new(), ' ');
    // The ordinal mark is a letter that people type for the degree sign.
    let is_letter = |letter: char| letter.is_alphabetic() && letter != 'º';
    for letter in text.chars().take(200) {
        let goes_on = is_letter(previous) && !(previous.is_lowercase() && letter.is_uppercase());
        match words.last_mut() {
            _ if !is_letter(letter) => {}
            Some(word) if goes_on => word.extend(letter.to_lowercase()),
            _ => words.push(letter.to_lowercase().collect()),
        }
        previous = letter;
    }
    words
}

pub fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

pub fn has_word(text: &str, list: &str) -> bool {
    words(text).iter().any(|word| is_among(word, list))
}

/// Whether the text has a listed word, and else only numbers and fillers.
pub fn is_just(text: &str, list: &str) -> bool {
    let mut words = words(text);
    words.retain(|word| !is_among(word, FILLERS));
    !words.is_empty() && words.iter().all(|word| is_among(word, list))
}

/// A name less its numbers, which is the same all through a series: `Pass 1`, `Pass 2`.
pub fn stem(name: &str) -> String {
    words(name).concat().to_lowercase()
}

pub fn means_no_fly(name: &str) -> bool {
    has_phrase(name, NO_FLY)
}

pub fn means_geofence(name: &str) -> bool {
    has_phrase(name, "geofence")
}

pub fn means_obstacle(name: &str) -> bool {
    is_just(name, OBSTACLE)
}

pub fn means_sensitive(name: &str) -> bool {
    is_just(name, SENSITIVE)
}

/// Whether a name speaks of something tall, as "Old oak tree" does.
pub fn mentions_tall(name: &str) -> bool {
    words(name).iter().any(|word| is_tall(word))
}

/// Whether it says nothing else, as "Power line 2" does.
pub fn names_tall(name: &str) -> bool {
    let is_plain =
        |word: &String| is_tall(word) || is_among(word, FILLERS) || is_among(word, LINES);
    mentions_tall(name) && words(name).iter().all(is_plain)
}

fn is_tall(word: &str) -> bool {
    let lists = [TALL_LINES, TALL_POINTS, TALL_AREAS, OBSTACLE];
    lists.iter().any(|list| is_among(word, list))
}

pub fn names_line(name: &str) -> bool {
    has_word(name, TALL_LINES) || has_word(name, LINES)
}

pub fn names_single_thing(name: &str) -> bool {
    has_word(name, TALL_POINTS) && !names_line(name)
}

pub fn means_inner(name: &str) -> bool {
    is_just(name, INNER)
}

/// A field may be called "Headland paddock", so a name must say nothing else.
pub fn names_work(name: &str) -> bool {
    is_just(name, WORK)
}

pub fn groups_work(group: &str) -> bool {
    has_word(group, WORK)
}

pub fn is_placeholder(name: &str) -> bool {
    name.is_empty() || is_just(name, PLACEHOLDERS)
}

/// Whether a listed phrase starts the name, or starts at a later word of a name about one thing.
fn has_phrase(name: &str, phrases: &str) -> bool {
    let starts = |text: &str| phrases.split(' ').any(|phrase| text.starts_with(phrase));
    let whole = squashed(name);
    if !phrases.split(' ').any(|phrase| whole.contains(phrase)) {
        return false;
    }
    let words = words(name);
    let is_of_several = name.contains(['&', '+']) || has_word(name, JOINERS);
    starts(&whole)
        || !is_of_several && (1..words.len()).any(|first| starts(&words[first..].concat()))
}
