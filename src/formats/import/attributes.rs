//! A shape's attributes, kept whole for a rate map.

use super::drawing::Shape;
use super::hints::Limits;
use crate::formats::text::one_line;

const LONGEST_KEY: usize = 64;
const LONGEST_VALUE: usize = 40;
const MOST_BYTES: usize = 4000;

/// A line for each, with a tab after its key. A map may have a million shapes.
#[derive(Clone, Debug, Default)]
pub struct Attributes(String);

impl Attributes {
    /// Keys and values; a value may be empty.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.lines().filter_map(|line| line.split_once('\t'))
    }

    /// None if it is missing or empty.
    pub fn get(&self, key: &str) -> Option<&str> {
        let mut found = self.iter().filter(|(own, _)| own.eq_ignore_ascii_case(key));
        found.find_map(|(_, value)| Some(value).filter(|value| !value.is_empty()))
    }
}

impl Shape {
    /// A shape with no geometry yet. In a rate map, attributes give it no name and no role.
    pub fn with<K: AsRef<str>, V: AsRef<str>>(
        attributes: impl IntoIterator<Item = (K, V)>,
        limits: Limits,
        warnings: &mut Vec<String>,
    ) -> Self {
        if limits != Limits::RateMap {
            return Self::described_by(attributes, warnings);
        }
        let mut lines = String::new();
        for (key, value) in attributes {
            if lines.len() < MOST_BYTES {
                let key = one_line(key.as_ref(), LONGEST_KEY);
                lines.extend([&key, "\t", &one_line(value.as_ref(), LONGEST_VALUE), "\n"]);
            }
        }
        Self {
            attributes: Attributes(lines),
            ..Self::default()
        }
    }
}
