//! Which of a file's fields are the job: `--feature`, or `field_feature`.

use std::collections::{BTreeMap, BTreeSet};

use super::feature::Feature;
use crate::Result;
use crate::error::refuse;
use crate::formats::text::{one_line, quoted};

/// The indexes of the chosen fields. Choices are parted by lines, or by commas outside a name.
pub fn chosen(fields: &[Feature], choices: &str) -> Result<BTreeSet<usize>> {
    let mut indexes = BTreeSet::new();
    for line in choices
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty())
    {
        match matching(fields, line) {
            Ok(found) => indexes.extend(found),
            Err(_) => {
                for choice in line.split(',') {
                    indexes.extend(matching(fields, choice.trim())?);
                }
            }
        }
    }
    if indexes.is_empty() {
        indexes.extend(0..fields.len());
    }
    Ok(indexes)
}

/// Gives each plot its field's name, and the index too where that name does not tell it apart.
pub fn name_plots(fields: &mut [Feature]) {
    let mut counts = BTreeMap::<String, usize>::new();
    for field in fields.iter() {
        *counts.entry(field.name.clone()).or_default() += 1;
    }
    for (index, field) in fields.iter_mut().enumerate() {
        let name = match one_line(&field.name, 40) {
            name if name.is_empty() => format!("field {index}"),
            name if counts[&field.name] > 1 => format!("{name}, field {index}"),
            name => name,
        };
        (field.plots.iter_mut()).for_each(|plot| plot.name.clone_from(&name));
    }
}

/// An index goes before a name that is a number, and a name's own letter case before any other.
fn matching(fields: &[Feature], choice: &str) -> Result<Vec<usize>> {
    let index = choice.parse::<usize>().ok();
    if let Some(index) = index.filter(|&index| index < fields.len()) {
        return Ok(vec![index]);
    }
    let lower = choice.to_lowercase();
    let tests: [&dyn Fn(&str) -> bool; 2] =
        [&|name| name == choice, &|name| name.to_lowercase() == lower];
    for is_match in tests {
        let found: Vec<_> = (0..fields.len())
            .filter(|&index| is_match(&fields[index].name))
            .collect();
        match found[..] {
            _ if choice.is_empty() => {}
            [] => {}
            [_] => return Ok(found),
            [first, second, ..] => refuse!(
                Field,
                "{} fields are named {}, first {first} and {second}: choose by index",
                found.len(),
                quoted(choice)
            ),
        }
    }
    let likeness = |name: &&String| strsim::jaro_winkler(&name.to_lowercase(), &lower);
    let names = fields
        .iter()
        .map(|field| &field.name)
        .filter(|name| index.is_none() && !name.is_empty());
    let nearest = names.max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    let nearest = nearest.map(|name| format!(", and the nearest name is {}", quoted(name)));
    refuse!(
        Field,
        "it has no field {}: the indexes run from 0 to {}{}. `field-coverage fields` lists them",
        quoted(choice),
        fields.len() - 1,
        nearest.unwrap_or_default()
    )
}
