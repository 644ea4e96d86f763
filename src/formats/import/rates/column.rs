//! Which attribute of a map's zones is the rate. No name is standard.

use std::collections::BTreeMap;

use super::unit::{self, Unit};
use crate::Result;
use crate::error::refuse;
use crate::formats::import::drawing::Shape;
use crate::formats::import::words::has_word;
use crate::formats::text::{quoted, squashed};

const USUAL: &str = "rate";
/// Parts of names that speak of a rate.
const RATE_STEMS: [&str; 9] = [
    "rate", "rx", "dose", "dosis", "menge", "taxa", "target", "tgt", "prescr",
];
/// Words for numbers that are something else.
const OTHER_WORDS: &str = "id fid gid oid objectid sectionid no nr number index name zone class area \
    acres hectares ha length leng perimeter width swathwidth distance heading elevation altitude speed \
    time date year machine lat lon latitude longitude x y z color colour opacity ndvi yield version \
    dn gridcode classe klasse zona cluster category level rank";
/// A GIS numbers a map's classes from 0 or 1, and makes no more than this many.
const MOST_CLASSES: f64 = 10.0;
const MOST_LISTED: usize = 12;
const MOST_COLUMNS: usize = 1000;

/// A number, and the unit after it if there is one: `20`, `12,5`, `20 l/ha`.
pub fn number_and_unit(value: &str) -> Option<(f64, &str)> {
    if let Ok(plain) = value.parse::<f64>() {
        return plain.is_finite().then_some((plain, ""));
    }
    let (number, unit) = value.split_at(value.find(char::is_alphabetic).unwrap_or(value.len()));
    // "1,500" may be either.
    let is_in_doubt = (number.trim().split_once(','))
        .is_some_and(|(whole, rest)| whole != "0" && rest.len() == 3);
    let number = number
        .trim()
        .replace(',', ".")
        .replace('\u{2212}', "-")
        .parse()
        .ok()?;
    (!is_in_doubt && (unit.is_empty() || Unit::named(unit).is_some())).then_some((number, unit))
}

/// Each column, and whether it holds a number anywhere.
fn columns<'a>(shapes: &[&'a Shape]) -> BTreeMap<&'a str, bool> {
    let mut columns = BTreeMap::new();
    for (key, value) in shapes.iter().flat_map(|shape| shape.attributes.iter()) {
        if columns.len() < MOST_COLUMNS || columns.contains_key(key) {
            let has_number = columns.entry(key).or_insert(false);
            *has_number = *has_number || number_and_unit(value).is_some();
        }
    }
    columns
}

fn is_named_as_rate(name: &str) -> bool {
    let lower = name.to_lowercase();
    RATE_STEMS.iter().any(|stem| lower.contains(stem)) || unit::in_name(name).is_some()
}

/// Whether the shapes are rate zones, and not just a boundary.
pub fn has_rates(shapes: &[&Shape], wanted: &str) -> bool {
    let is_it = |name: &str| is_named_as_rate(name) || squashed(name) == squashed(wanted);
    (columns(shapes).into_iter()).any(|(name, has_number)| has_number && is_it(name))
}

/// The column whose name says that it numbers the zones.
pub fn numbering_zones<'a>(shapes: &[&'a Shape]) -> Option<&'a str> {
    let mut numeric = columns(shapes).into_iter().filter(|it| it.1).map(|it| it.0);
    numeric.find(|name| has_word(name, "zone zona class classe klasse dn gridcode cluster"))
}

/// As the file spells it.
pub fn choose(shapes: &[&Shape], wanted: &str, warnings: &mut Vec<String>) -> Result<String> {
    let (columns, wanted) = (columns(shapes), wanted.trim());
    let sought = if wanted.is_empty() { USUAL } else { wanted };
    let names = || columns.keys().copied();
    let found = (names().find(|name| name.eq_ignore_ascii_case(sought)))
        .or_else(|| names().find(|name| squashed(name) == squashed(sought)));
    if let Some(name) = found {
        return Ok(name.into());
    }
    let numeric: Vec<_> = names().filter(|name| columns[name]).collect();
    let choices = match listed(&numeric) {
        all if all.is_empty() => "none of its columns holds numbers".into(),
        all => format!("give prescription_column one of {all}"),
    };
    if !wanted.is_empty() {
        refuse!(File, "it has no column {}: {choices}", quoted(wanted));
    }
    let mut likely: Vec<_> = (numeric.iter().copied())
        .filter(|name| is_named_as_rate(name))
        .collect();
    if likely.is_empty() {
        likely.extend(numeric.iter().filter(|name| !has_word(name, OTHER_WORDS)));
    }
    let numbers =
        |name| (shapes.iter()).filter_map(move |shape| shape.attributes.get(name)?.parse().ok());
    match likely[..] {
        [only] if !is_named_as_rate(only) && are_classes(numbers(only)) => refuse!(
            File,
            "{} seems to number its zones: if those are rates, name it with --rate-column (prescription_column)",
            quoted(only)
        ),
        [only] => {
            warnings.push(format!(
                "it has no column \"{USUAL}\", so {} was taken for the rate; prescription_column can name it or another",
                quoted(only)
            ));
            Ok(only.into())
        }
        [] => refuse!(
            File,
            "it has no column \"{USUAL}\": {choices}. If it is a map of patches that all get the job's rate, give it with --spots (spot_file)"
        ),
        _ => refuse!(
            File,
            "several columns may be the rate: give prescription_column one of {}",
            listed(&likely)
        ),
    }
}

/// Whether the numbers are small and whole and include 1, as those of classes are.
pub fn are_classes(mut numbers: impl Iterator<Item = f64> + Clone) -> bool {
    numbers.clone().any(|number| number == 1.0)
        && numbers.all(|number| number.fract() == 0.0 && (0.0..=MOST_CLASSES).contains(&number))
}

pub fn listed(names: &[impl AsRef<str>]) -> String {
    let shown = names
        .iter()
        .take(MOST_LISTED)
        .map(|name| quoted(name.as_ref()));
    let rest = (names.len() > MOST_LISTED).then(|| format!("{} more", names.len() - MOST_LISTED));
    shown.chain(rest).collect::<Vec<_>>().join(", ")
}
