//! Settings from YAML: a plain file, or a ROS 2 parameter file. The only user of `serde_yaml`.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::Value;
use serde_yaml::Value as Yaml;

use super::files::Location;
use super::text::{check_nesting, check_size, decode, error_on_line};
use crate::error::refuse;
use crate::limits::MAX_SETTINGS_BYTES;
use crate::{Error, ErrorKind, Result, Settings};

const WRAPPER: &str = "ros__parameters";
const PLANNER_NAMES: [&str; 4] = ["planner", "planner_node", "*", "**"];
/// Every ROS 2 node has these, so `ros2 param dump` writes them.
const ROS_OWN_KEYS: [&str; 2] = ["qos_overrides", "start_type_description_service"];

impl Settings {
    /// Reads a YAML file of settings, with or without ROS 2's `ros__parameters` wrapper.
    ///
    /// Keys that the file leaves out keep their defaults. A refusal names the file and the line.
    ///
    /// ```
    /// let settings = field_coverage::Settings::read("examples/fleet.yaml")?;
    /// # Ok::<(), field_coverage::Error>(())
    /// ```
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let file = Location::new(path, None);
        let bytes = file.read(MAX_SETTINGS_BYTES);
        bytes
            .and_then(|it| Self::from_bytes(&it))
            .map_err(|error| error.at(file))
    }

    /// [`Self::read`], for the content of a file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        check_size(bytes.len() as u64, MAX_SETTINGS_BYTES)?;
        parse(&decode(bytes, None).content)
    }
}

fn parse(text: &str) -> Result<Settings> {
    if text.trim().is_empty() {
        refuse!(File, "it is empty");
    }
    check_nesting(text)?;
    let mut document: Yaml =
        serde_yaml::from_str(&with_plain_spaces(text)?).map_err(syntax_error)?;
    document.apply_merge().map_err(syntax_error)?;
    let mut given = Vec::new();
    for section in planner_sections(&document)? {
        flatten("", section, &mut given)?;
    }
    let defaults: BTreeMap<_, _> = Settings::default().pairs().into_iter().collect();
    let pairs: Vec<_> = given
        .into_iter()
        .filter_map(|(key, value)| as_meant(key, value, &defaults))
        .collect();
    Settings::default()
        .with(pairs.iter().cloned())
        .map_err(|error| {
            let message = error.to_string();
            let keys = pairs.iter().map(|(key, _)| key);
            let blamed = keys.filter_map(|key| Some((message.find(key)?, key))).min();
            match blamed.and_then(|(_, key)| line_of_key(text, key)) {
                Some(line) => error.at(format_args!("line {line}")),
                None => error,
            }
        })
}

/// YAML knows neither the no-break spaces of a web page nor tabs as indentation.
fn with_plain_spaces(text: &str) -> Result<String> {
    let text = text.replace('\u{a0}', " ");
    let first_indented_with = |blank: char| {
        let is_code = |line: &str| !line.trim().is_empty() && !line.trim().starts_with('#');
        let has_blank = |line: &str| line[..line.len() - line.trim_start().len()].contains(blank);
        text.lines()
            .position(|line| is_code(line) && has_blank(line))
    };
    match (first_indented_with('\t'), first_indented_with(' ')) {
        (Some(index), Some(_)) => Err(error_on_line(
            index + 1,
            "it is indented with a tab, and other lines with spaces",
        )),
        (Some(_), None) => Ok(text.replace('\t', "  ")),
        (None, _) => Ok(text),
    }
}

fn syntax_error(error: serde_yaml::Error) -> Error {
    let message = format!("this is not valid YAML: {error}");
    match error.location() {
        Some(place) => error_on_line(place.line(), message),
        None => ErrorKind::File.because(message),
    }
}

/// The whole of a plain file. Of a parameter file, the parts that apply to the planner.
fn planner_sections(document: &Yaml) -> Result<Vec<&Yaml>> {
    if !has_wrapper(document) {
        if !document.is_mapping() && !document.is_null() {
            refuse!(File, "it holds no settings: write them as `key: value`");
        }
        return Ok(vec![document]);
    }
    let mut nodes = Vec::new();
    find_nodes("", document, &mut nodes)?;
    if nodes.len() > 1 {
        nodes.retain(|(name, _)| PLANNER_NAMES.contains(name));
        // A node's own section goes before one for all nodes.
        nodes.sort_by_key(|(name, _)| !name.starts_with('*'));
    }
    if nodes.is_empty() {
        refuse!(
            Settings,
            "it has parameters of several nodes, and none is named planner"
        );
    }
    Ok(nodes.into_iter().map(|(_, section)| section).collect())
}

fn has_wrapper(tree: &Yaml) -> bool {
    let mut branches = tree.as_mapping().into_iter().flatten();
    branches.any(|(key, branch)| key == WRAPPER || has_wrapper(branch))
}

fn find_nodes<'a>(
    name: &'a str,
    tree: &'a Yaml,
    nodes: &mut Vec<(&'a str, &'a Yaml)>,
) -> Result<()> {
    for (key, branch) in tree.as_mapping().into_iter().flatten() {
        match key.as_str().unwrap_or_default() {
            WRAPPER => nodes.push((name, branch)),
            path if has_wrapper(branch) => {
                find_nodes(path.rsplit('/').next().unwrap_or(path), branch, nodes)?
            }
            _ => refuse!(
                Settings,
                "{} stands outside {WRAPPER}: indent it",
                key_text(key)?
            ),
        }
    }
    Ok(())
}

fn flatten(key: &str, tree: &Yaml, pairs: &mut Vec<(String, Value)>) -> Result<()> {
    let value = match tree {
        Yaml::Mapping(branches) if !branches.is_empty() => {
            let dot = if key.is_empty() { "" } else { "." };
            return branches.iter().try_for_each(|(name, branch)| {
                flatten(&format!("{key}{dot}{}", key_text(name)?), branch, pairs)
            });
        }
        Yaml::Mapping(_) | Yaml::Null => Value::Null,
        // JSON has no NaN, and would take it for null.
        Yaml::Number(number) if !number.is_finite() => number.to_string().into(),
        other => serde_json::to_value(other)
            .map_err(|error| ErrorKind::Settings.because(format!("{key}: {error}")))?,
    };
    pairs.push((in_lower_case(key), value));
    Ok(())
}

fn key_text(key: &Yaml) -> Result<String> {
    match key {
        Yaml::String(text) => Ok(text.trim().to_owned()),
        Yaml::Number(number) => Ok(number.to_string()),
        _ => refuse!(Settings, "a key must be a word, and one is not"),
    }
}

/// A UAV's id is the user's own word, and keeps its case.
fn in_lower_case(key: &str) -> String {
    let mut parts: Vec<_> = key.split('.').map(str::to_lowercase).collect();
    if let ([section, id, ..], Some(as_written)) = (&mut parts[..], key.split('.').nth(1))
        && section == "uavs"
    {
        as_written.clone_into(id);
    }
    parts.join(".")
}

/// Reads a pair as its writer meant it; `None` if it sets nothing.
fn as_meant(
    key: String,
    value: Value,
    defaults: &BTreeMap<String, Value>,
) -> Option<(String, Value)> {
    let parts: Vec<_> = key.split('.').collect();
    let is_section = || (defaults.keys()).any(|known| known.starts_with(&format!("{key}.")));
    match (&parts[..], &value) {
        ([first, ..], _) if ROS_OWN_KEYS.contains(first) => None,
        // A UAV that is only named still joins the fleet.
        (["uavs", _], Value::Null) => Some((format!("{key}.speed_mps"), Value::Null)),
        ([""] | ["uavs"], Value::Null) => None,
        (_, Value::Null) if is_section() => None,
        (_, Value::String(text)) => {
            let meant = match (defaults.get(&key), text.to_lowercase().as_str()) {
                (Some(Value::String(_)), _) => None,
                (Some(Value::Bool(_)), "yes" | "on") => Some(true.into()),
                (Some(Value::Bool(_)), "no" | "off") => Some(false.into()),
                _ => with_decimal_comma(text).map(Value::from),
            };
            Some((key, meant.unwrap_or(value)))
        }
        _ => Some((key, value)),
    }
}

/// `0,75` is a decimal. `1,200` might be 1200, so it is left to be refused.
fn with_decimal_comma(text: &str) -> Option<f64> {
    let (whole, decimals) = text.split_once(',')?;
    let is_plain = decimals.len() != 3 || whole == "0";
    is_plain.then(|| format!("{whole}.{decimals}").parse().ok())?
}

/// Follows a dotted key down the text, since the parsed tree keeps no positions.
fn line_of_key(text: &str, key: &str) -> Option<usize> {
    let key = key.to_lowercase();
    let mut parts = key.split('.').peekable();
    for (line, number) in text.lines().zip(1..) {
        let code = line.split('#').next()?.to_lowercase();
        for word in code.split(|letter: char| ":.,{}\"' \t".contains(letter)) {
            parts.next_if_eq(&word);
        }
        if parts.peek().is_none() {
            return Some(number);
        }
    }
    None
}
