//! The unit of a rate, as users and files spell it.

use std::cell::{Cell, RefCell};

use crate::error::refuse;
use crate::formats::import::bundle::{Bundle, split_folder};
use crate::formats::import::hints::Limits;
use crate::formats::import::json::Json;
use crate::formats::import::words::{INDICES, is_among, words};
use crate::formats::text::{decode, quoted, squashed};
use crate::{Material, Result};

const US_GALLON_L: f64 = 3.785_411_784;
const ACRE_HA: f64 = 0.404_685_642_24;
/// ISOXML counts hundredths of a cubic millimetre on a square metre.
const ISOXML_L_HA: f64 = 1e-4;
const POUND_KG: f64 = 0.453_592_37;

const VOLUMES_L: [(&str, f64); 9] = [
    ("l lt ltr liter liters litre litres litro litros", 1.0),
    (
        "gal gals gallon gallons usgal galus usgallon usgallons",
        US_GALLON_L,
    ),
    ("impgal ukgal", 4.546_09),
    ("qt quart quarts", US_GALLON_L / 4.0),
    ("pt pint pints", US_GALLON_L / 8.0),
    ("floz", US_GALLON_L / 128.0),
    ("ml", 1e-3),
    ("m3", 1e3),
    ("mm3", 1e-6),
];
const MASSES_KG: [(&str, f64); 6] = [
    ("kg kgs kilogram kilograms", 1.0),
    ("g", 1e-3),
    ("mg", 1e-6),
    ("dt", 100.0),
    ("t tonne tonnes", 1e3),
    ("lb lbs pound pounds", POUND_KG),
];
/// Other words that show a number to be no plain L/ha.
const OTHER_UNITS: &str =
    "ton tons oz ozs ounce ounces fl cwt bu seeds sds ksds pct percent ppm cc dl hl mm";
const AREAS_HA: [(&str, f64); 3] = [
    ("ha hectare hectares hektar", 1.0),
    ("ac acre acres a", ACRE_HA),
    ("m2", 1e-4),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    /// So many litres a hectare.
    Volume(f64),
    /// So many kilograms a hectare.
    Mass(f64),
}

impl Unit {
    /// Its size in the unit of this material. None if it is of the other kind.
    fn size_for(self, material: Material) -> Option<f64> {
        match (self, material) {
            (Self::Volume(size), Material::Liquid) | (Self::Mass(size), Material::Granules) => {
                Some(size)
            }
            _ => None,
        }
    }

    /// Such as `L/ha`, `gallons per acre`, `l ha-1`, `GPA` and Deere's `gal1ac-1`.
    pub fn named(text: &str) -> Option<Self> {
        let name = squashed(&text.replace('³', "3").replace('²', "2"));
        match name.as_str() {
            "gpa" | "usgpa" => return Some(Self::Volume(US_GALLON_L / ACRE_HA)),
            "isoxml" | "iso" | "ddi1" | "001mm3m2" => return Some(Self::Volume(ISOXML_L_HA)),
            _ => {}
        }
        let name = name.strip_suffix('1').unwrap_or(&name);
        let areas = AREAS_HA
            .iter()
            .flat_map(|&(all, ha)| all.split(' ').map(move |own| (own, ha)));
        let mut parted = areas.filter_map(|(area, ha)| Some((name.strip_suffix(area)?, ha)));
        parted.find_map(|(rest, area_ha)| {
            let mut amounts = ["", "per", "pro", "p", "1"]
                .iter()
                .filter_map(|&joint| rest.strip_suffix(joint));
            amounts.find_map(|amount| {
                let volume = VOLUMES_L.iter().find(|(all, _)| is_among(amount, all));
                let mass = MASSES_KG.iter().find(|(all, _)| is_among(amount, all));
                (volume.map(|(_, litres)| Self::Volume(litres / area_ha)))
                    .or(mass.map(|(_, kg)| Self::Mass(kg / area_ha)))
            })
        })
    }
}

/// The end of a column's name that is a unit: `rate_l_ha`, `Rate (gal/ac)`, `RateGPA`.
pub fn in_name(column: &str) -> Option<String> {
    let words = words(&column.replace('³', "3").replace('²', "2"));
    let endings = (0..words.len()).map(|first| words[first..].join("/"));
    let mut endings = endings.map(|own| {
        own.trim_start_matches("rate")
            .trim_start_matches('/')
            .to_owned()
    });
    // Two letters, such as "la", are more likely a word.
    endings.find(|own| squashed(own).len() > 2 && own != "iso" && Unit::named(own).is_some())
}

/// Whether a name hints at a unit that it does not spell out: `rate_gal`, `Rate (oz/ac)`, `NDVI`.
fn hints_at_unit(name: &str) -> bool {
    let words = words(name);
    let lists = VOLUMES_L
        .iter()
        .chain(&MASSES_KG)
        .chain(&AREAS_HA)
        .map(|(all, _)| *all);
    let mut known = (lists.chain([OTHER_UNITS, INDICES])).flat_map(|all| all.split(' '));
    // A shapefile cuts a name off after ten letters.
    let cut = words
        .last()
        .filter(|_| words.len() > 1 && name.chars().count() == 10);
    let is_in_name = |unit: &str| {
        words
            .iter()
            .any(|word| word.strip_prefix("rate").unwrap_or(word) == unit)
            || cut.is_some_and(|cut| unit.starts_with(cut.as_str()))
    };
    // So `Tgt_Rate__` is what is left of "Tgt_Rate (gal/ac)".
    let lost_its_end = name.chars().count() == 10 && name.ends_with(['_', '(', '[']);
    // `rate_a` is one of a series.
    lost_its_end || name.contains(['/', '%']) || known.any(|unit| unit != "a" && is_in_name(unit))
}

/// Settles a rate's unit between the setting and what the file states.
pub struct Units {
    material: Material,
    /// Whether the file's numbers are no rates, so that nothing that it says of a unit counts.
    is_bare: bool,
    given: Option<(String, f64)>,
    /// Whether L/ha was taken for a rate of which nothing states the unit.
    pub is_assumed: Cell<bool>,
    /// Who stated each of the units that were used, and as what.
    statements: RefCell<Vec<(String, f64)>>,
}

impl Units {
    pub fn given(text: &str, material: Material) -> Result<Self> {
        let choices = choices(material);
        let given = match Unit::named(text).map(|it| it.size_for(material)) {
            _ if text.trim().is_empty() => None,
            Some(Some(size)) => Some((format!("prescription_unit is {}", quoted(text)), size)),
            Some(None) => refuse!(
                Settings,
                "prescription_unit is {}, {}: it must be {choices}",
                quoted(text),
                material.pick(
                    "a mass, and a sprayer meters a volume",
                    "a volume, and a spreader meters a mass"
                )
            ),
            None => refuse!(
                Settings,
                "prescription_unit is {}; it must be {choices}",
                quoted(text)
            ),
        };
        Ok(Self {
            material,
            is_bare: false,
            given,
            is_assumed: Cell::new(false),
            statements: RefCell::default(),
        })
    }

    /// Leaves the file's numbers as they are.
    pub fn bare(self) -> Self {
        Self {
            is_bare: true,
            ..self
        }
    }

    /// That of the setting, or 1.
    pub fn given_size(&self) -> f64 {
        self.given.as_ref().map_or(1.0, |it| it.1)
    }

    /// The refusal of numbers that cannot be taken for rates in the usual unit.
    pub fn needed(&self, cause: impl std::fmt::Display) -> crate::Error {
        let (of, choices) = (
            self.material.pick("a liquid", "granules"),
            choices(self.material),
        );
        crate::ErrorKind::File.because(format!(
            "{cause}: if these are rates of {of}, give --rate-unit (prescription_unit) {choices}. Zone numbers take --rates, and an index `field-coverage zones`"
        ))
    }

    pub fn is_given(&self) -> bool {
        self.given.is_some()
    }

    /// Litres a hectare in the unit. Each statement is who makes it, and a unit or nothing.
    /// `name` is that of the column or the band, which may state a unit or only hint at one.
    pub fn l_ha(&self, name: &Name, statements: &[(&str, &str)]) -> Result<f64> {
        if self.is_bare {
            return Ok(1.0);
        }
        let (mut settled, material) = (self.given.clone(), self.material);
        let in_name = [("the column's name", name.unit.as_str())];
        for (source, text) in in_name
            .iter()
            .chain(statements)
            .filter(|(_, text)| !text.is_empty())
        {
            let says = || format!("{source} says {}", quoted(text));
            match (Unit::named(text).map(|it| it.size_for(material)), &settled) {
                (Some(None), _) => refuse!(File, "{}: {}", says(), of_other_kind(material)),
                (Some(Some(own)), Some((other, l_ha))) if (own / l_ha - 1.0).abs() > 1e-6 => {
                    refuse!(
                        File,
                        "the unit is in doubt: {other}, but {}. Remove or correct one of them",
                        says()
                    )
                }
                (Some(Some(l_ha)), _) => settled = Some((says(), l_ha)),
                (None, _) if self.given.is_some() => {}
                (None, _) => refuse!(
                    File,
                    "{}, which is no known {} on an area: if it is one, give prescription_unit {}",
                    says(),
                    material.pick("volume", "mass"),
                    choices(material)
                ),
            }
        }
        if settled.is_none() {
            if let Some(hint) = &name.hint {
                return Err(self.needed(format_args!(
                    "the name {} hints at a unit, but at no whole {} on an area",
                    quoted(hint),
                    material.pick("volume", "mass")
                )));
            }
            self.is_assumed.set(true);
        }
        let Some((statement, l_ha)) = settled else {
            return Ok(1.0);
        };
        let mut used = self.statements.borrow_mut();
        if used.iter().all(|(_, other)| *other != l_ha) {
            used.push((statement, l_ha));
        }
        Ok(l_ha)
    }

    /// The units that were used and why, for the summary.
    pub fn in_words(&self) -> String {
        let (used, unit) = (self.statements.borrow(), self.material.unit());
        let stated = used.iter().map(|(statement, l_ha)| match l_ha {
            1.0 => format!("read as {unit}/ha, since {statement}"),
            _ => format!("converted, since {statement}"),
        });
        let assumed =
            format!("read as {unit}/ha, since the file names no unit (prescription_unit)");
        let all = stated.chain(self.is_assumed.get().then_some(assumed));
        all.collect::<Vec<_>>().join("; ")
    }
}

/// What the name of a column or a band says of its unit.
#[derive(Default)]
pub struct Name {
    unit: String,
    /// The name, if it shows that the unit may not be L/ha.
    hint: Option<String>,
}

impl Name {
    pub fn of(name: &str) -> Self {
        Self {
            unit: in_name(name).unwrap_or_default(),
            hint: hints_at_unit(name).then(|| name.into()),
        }
    }
}

fn choices(material: Material) -> &'static str {
    material.pick("l/ha, gal/ac or isoxml", "kg/ha or lb/ac")
}

/// Why rates of the other kind than this material's cannot be used.
pub fn of_other_kind(material: Material) -> &'static str {
    material.pick(
        "the rates are masses, as for seed or granules, and a sprayer needs a volume such as L/ha: to spread them, set the keys of spread",
        "the rates are volumes, and a spreader needs a mass such as kg/ha",
    )
}

/// Columns and their units, from the JSON beside a shapefile of John Deere's whose name starts so.
pub fn in_deere_metadata(bundle: &mut Bundle, stem: &str) -> Result<Vec<(String, String)>> {
    let ending = format!("{stem}-deere-metadata.json").to_lowercase();
    let mut units = Vec::new();
    for name in bundle.names().unwrap_or_default() {
        let own = split_folder(&name).1.to_lowercase();
        if own == ending || stem.is_empty() && own.ends_with(&ending) {
            let text = decode(&bundle.read(&name)?, None).content;
            units.extend(deere_units(&text).map_err(|error| error.at(quoted(&name)))?);
        }
    }
    Ok(units)
}

fn deere_units(text: &str) -> Result<Vec<(String, String)>> {
    let members = Json::document(text, Limits::RateMap)?.members()?;
    let mut units = Vec::new();
    for column in members
        .get("dataattributes")
        .map_or(Ok(Vec::new()), |all| all.elements())?
    {
        let column = column.members()?;
        let text = |key| column.get(key).map(|own| own.text());
        units.extend(text("name").zip(text("unit")));
    }
    Ok(units)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_spellings_are_understood() {
        let spellings = [
            (
                "L/ha;l ha-1;litres per hectare;l1ha-1;Liter pro Hektar",
                1.0,
            ),
            (
                "gal/ac;US gal/acre;GPA;gal1ac-1;gallons per acre;gal/A",
                9.353_956,
            ),
            ("isoxml;0.01 mm³/m²", 1e-4),
            ("mm3/m2", 0.01),
            ("fl oz/ac;floz1ac-1", 0.073_077_8),
        ];
        for (all, expected) in spellings {
            for text in all.split(';') {
                let is_right = |own| matches!(own, Unit::Volume(l_ha) if (l_ha / expected - 1.0_f64).abs() < 1e-6);
                assert!(Unit::named(text).is_some_and(is_right), "{text}");
            }
        }
        for (text, kg_ha) in [
            ("kg/ha", 1.0),
            ("lb1ac-1", 1.120_851),
            ("mg/m²", 0.01),
            ("t/ha", 1e3),
        ] {
            assert!(
                matches!(Unit::named(text), Some(Unit::Mass(own)) if (own / kg_ha - 1.0_f64).abs() < 1e-6),
                "{text}"
            );
        }
        assert_eq!(
            ["", "ha", "oz/ac", "l/min", "seeds/ac"].map(Unit::named),
            [None; 5]
        );
    }

    #[test]
    fn a_unit_is_found_only_at_the_end_of_a_name() {
        let found =
            ["rate_l_ha", "Rate (gal/ac)", "RATEGPA", "N_kg_ha"].map(|name| in_name(name).unwrap());
        assert_eq!(found, ["l/ha", "gal/ac", "gpa", "kg/ha"]);
        assert!(
            ["rate", "area_ha", "Tgt_Rate", "dosis_la"]
                .iter()
                .all(|name| in_name(name).is_none())
        );
    }
}
