//! JSON read a level at a time, so that memory stays small and a refusal knows its line.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use serde::Deserialize;
use serde::de::{self, IgnoredAny, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::hints::Limits;
use crate::formats::text::{error_on_line, line_at, one_line};
use crate::{Error, Result};

/// A value that is not parsed yet.
#[derive(Clone, Copy)]
pub struct Json<'a> {
    document: &'a str,
    value: &'a str,
}

/// An object's members that are not null, by their keys in lower case.
pub type Members<'a> = BTreeMap<String, Json<'a>>;

impl<'a> Json<'a> {
    pub fn document(text: &'a str, limits: Limits) -> Result<Self> {
        let containers = text.bytes().filter(|byte| matches!(byte, b'[' | b'{'));
        limits.check_vertices(containers.count())?;
        Ok(Self {
            document: text,
            value: text.trim(),
        })
    }

    pub fn is_array(self) -> bool {
        self.value.starts_with('[')
    }

    pub fn is_object(self) -> bool {
        self.value.starts_with('{')
    }

    /// A number, also one in quotes.
    pub fn number(self) -> Option<f64> {
        self.text().trim().parse().ok()
    }

    pub fn members(self) -> Result<Members<'a>> {
        let members: BTreeMap<String, Option<&RawValue>> = self.parse()?;
        let present = members
            .into_iter()
            .filter_map(|(key, value)| Some((key.to_lowercase(), self.child(value?))));
        Ok(present.collect())
    }

    /// An array's elements that are not null.
    pub fn elements(self) -> Result<Vec<Self>> {
        let elements: Vec<Option<&RawValue>> = self.parse()?;
        Ok(elements
            .into_iter()
            .flatten()
            .map(|value| self.child(value))
            .collect())
    }

    /// A string's content, or any other value as it is written.
    pub fn text(self) -> String {
        serde_json::from_str(self.value).unwrap_or_else(|_| self.value.to_owned())
    }

    pub fn parse<T: Deserialize<'a>>(self) -> Result<T> {
        serde_json::from_str(self.value).map_err(|error| {
            let message = error.to_string();
            let cause = message
                .rsplit_once(" at line ")
                .map_or(&*message, |(cause, _)| cause);
            let preface = match error.classify() {
                serde_json::error::Category::Eof => "the file is cut short: ",
                serde_json::error::Category::Syntax => "this is not valid JSON: ",
                _ => "",
            };
            let line = self.line() + error.line().saturating_sub(1);
            error_on_line(line, format_args!("{preface}{cause}"))
        })
    }

    pub fn error(self, message: impl Display) -> Error {
        error_on_line(self.line(), message)
    }

    pub fn line(self) -> usize {
        line_at(
            self.document,
            self.value.as_ptr().addr() - self.document.as_ptr().addr(),
        )
    }

    fn child(self, value: &'a RawValue) -> Self {
        Self {
            value: value.get(),
            ..self
        }
    }
}

/// The first two numbers of an array. A height, or whatever else follows, is dropped.
pub struct Position(pub [f64; 2]);

impl<'de> Deserialize<'de> for Position {
    fn deserialize<D: de::Deserializer<'de>>(source: D) -> std::result::Result<Self, D::Error> {
        source.deserialize_seq(Position([0.0; 2]))
    }
}

impl<'de> Visitor<'de> for Position {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a position: an array of two or three numbers")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut array: A) -> std::result::Result<Self, A::Error> {
        for index in 0..2 {
            let number = array.next_element()?.map(|Number(number)| number);
            self.0[index] = number.ok_or_else(|| de::Error::invalid_length(index, &self))?;
        }
        while array.next_element::<IgnoredAny>()?.is_some() {}
        Ok(self)
    }
}

/// A number, also one in quotes, as scripts that convert a spreadsheet leave it.
struct Number(f64);

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: de::Deserializer<'de>>(source: D) -> std::result::Result<Self, D::Error> {
        let text = <&RawValue>::deserialize(source)?.get();
        let number = text.trim_matches(['"', ' ']).parse().map(Self);
        number
            .map_err(|_| de::Error::custom(format_args!("{} is no coordinate", one_line(text, 40))))
    }
}

pub fn ring_of(positions: Vec<Position>) -> Vec<[f64; 2]> {
    positions.into_iter().map(|Position(pair)| pair).collect()
}
