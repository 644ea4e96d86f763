//! What the user says about a file that does not speak for itself.

use encoding_rs::Encoding;

use super::drawing::{Axes, is_descriptive};
use crate::error::refuse;
use crate::formats::text::{quoted, squashed};
use crate::limits::{
    MAX_FILE_BYTES, MAX_FILE_VERTICES, MAX_UNZIPPED_BYTES, MAX_XML_ELEMENTS, ZONE_FILE_FACTOR,
};
use crate::{Result, Settings};

/// Each goes before what the file says.
#[derive(Clone, Default, PartialEq)]
pub struct Hints {
    pub crs: Option<String>,
    pub axes: Option<Axes>,
    pub encoding: Option<&'static Encoding>,
    pub limits: Limits,
}

/// How large a file may be, and how much of it is kept.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Limits {
    #[default]
    OfFields,
    /// A state's file of zones is large, and little of it is kept.
    OfZones,
    /// The same, and the rows of its tables may be single points.
    OfObstacles,
    /// Any attribute of a rate map may be the rate, so all are kept.
    RateMap,
}

impl Limits {
    fn factor(self) -> usize {
        match self {
            Self::OfFields | Self::RateMap => 1,
            Self::OfZones | Self::OfObstacles => ZONE_FILE_FACTOR,
        }
    }

    pub fn keeps_attribute(self, key: &str) -> bool {
        self == Self::RateMap || is_descriptive(key)
    }

    pub fn file_bytes(self) -> u64 {
        MAX_FILE_BYTES * self.factor() as u64
    }

    pub fn unzipped_bytes(self) -> u64 {
        MAX_UNZIPPED_BYTES * self.factor() as u64
    }

    pub fn xml_elements(self) -> usize {
        MAX_XML_ELEMENTS * self.factor()
    }

    /// Readers call this with a cheap count, before they allocate for the vertices.
    pub fn check_vertices(self, count: usize) -> Result<()> {
        let limit = MAX_FILE_VERTICES * self.factor();
        if count > limit {
            refuse!(
                TooLarge,
                "it holds more than the limit of {limit} vertices: export only the part you need"
            );
        }
        Ok(())
    }
}

impl Hints {
    /// Reads a file other than the field's as it describes itself, and only failing that with the field file's hints.
    pub fn as_fallback<T>(
        settings: &Settings,
        limits: Limits,
        read: impl Fn(&Self) -> Result<T>,
    ) -> Result<T> {
        let hints = Self {
            limits,
            ..Self::of(settings)?
        };
        let own = Self {
            crs: None,
            axes: None,
            ..hints
        };
        match read(&own) {
            Err(_) if hints != own => read(&hints),
            outcome => outcome,
        }
    }

    pub fn of(settings: &Settings) -> Result<Self> {
        let axes = match squashed(&settings.field_axes).as_str() {
            "" => None,
            "lonlat" => Some(Axes::LonLat),
            "latlon" => Some(Axes::LatLon),
            _ => refuse!(
                Settings,
                "field_axes is {}; it must be lat-lon or lon-lat",
                quoted(&settings.field_axes)
            ),
        };
        let label = settings.field_encoding.trim();
        let encoding = Encoding::for_label_no_replacement(label.as_bytes());
        if encoding.is_none() && !label.is_empty() {
            refuse!(
                Settings,
                "field_encoding is {}; it must be a code page such as windows-1250 or shift_jis",
                quoted(label)
            );
        }
        let crs = Some(settings.field_crs.trim().to_owned()).filter(|crs| !crs.is_empty());
        Ok(Self {
            crs,
            axes,
            encoding,
            limits: Limits::OfFields,
        })
    }
}
