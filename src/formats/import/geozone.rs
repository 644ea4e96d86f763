//! What EUROCAE's ED-269 and ED-318, in which European states publish UAS zones, add to GeoJSON.

use super::drawing::Shape;
use super::json::{Json, Members};
use super::number::unit_m;
use super::role::{Role, Standing};
use crate::Result;
use crate::formats::text::squashed;

/// When and at what heights a zone holds. The default is always, at every height.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rules {
    pub lower: Option<Height>,
    pub upper: Option<Height>,
    /// The zone only informs.
    pub is_unrestricted: bool,
    /// A pilot may fly in it with leave, or on conditions.
    pub is_conditional: bool,
    pub is_part_time: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Height {
    pub metres: f64,
    /// Otherwise it is above the sea or the ellipsoid, or the file does not say.
    pub is_above_ground: bool,
}

/// ED-318 gives a name in several languages: the first is taken.
pub fn text_of(value: Json) -> String {
    let first = || {
        let first = *value.elements().ok()?.first()?;
        Some(first.members().ok()?.get("text")?.text())
    };
    (value.is_array().then(first).flatten()).unwrap_or_else(|| value.text())
}

/// Reads a zone's attributes. Other features have none of these, and stay as they are.
pub fn describe(shape: &mut Shape, attributes: &Members) {
    let word = |key| attributes.get(key).map(|word| squashed(&word.text()));
    for restriction in [word("restriction"), word("type")].into_iter().flatten() {
        match restriction.as_str() {
            "prohibited" => {}
            "reqauthorisation" | "reqauthorization" | "conditional" | "uspace" => {
                shape.rules.is_conditional = true;
            }
            "norestriction" => shape.rules.is_unrestricted = true,
            _ => continue,
        }
        // A field may have a column of that name too.
        if attributes.contains_key("identifier") {
            (shape.role, shape.standing) = (Role::NoFly, Standing::Unsaid);
        }
    }
    let periods = attributes.get("applicability");
    if let Some(periods) = periods.or(attributes.get("limitedapplicability")) {
        let periods = squashed(&periods.text());
        shape.rules.is_part_time = !periods.contains("permanentyes")
            && (periods.contains("datetime") || periods.contains("schedule"));
    }
    read_heights(&mut shape.rules, attributes);
}

/// The parts of a geometry that have heights of their own, or else the geometry itself.
pub fn volumes(geometry: Json) -> Result<Vec<Json>> {
    if geometry.is_array() {
        return geometry.elements();
    }
    if let Some(parts) = geometry.members()?.get("geometries") {
        let parts = parts.elements()?;
        let has_layer = |part: &Json| part.members().is_ok_and(|own| own.contains_key("layer"));
        if parts.iter().any(has_layer) {
            return Ok(parts);
        }
    }
    Ok(vec![geometry])
}

/// Reads a geometry's heights, and its radius if it is a circle.
pub fn describe_volume(shape: &mut Shape, geometry: &Members) -> Result<()> {
    let inner = |key| {
        let object = geometry.get(key).filter(|value| value.is_object());
        object.map(|object| object.members()).transpose()
    };
    let is_ed269 = geometry.contains_key("horizontalprojection");
    if let Some(layer) = inner("layer")?.as_ref().or(is_ed269.then_some(geometry)) {
        shape.role = match shape.role {
            Role::Unmarked | Role::Work | Role::Hole => Role::NoFly,
            marked => marked,
        };
        shape.standing = Standing::Unsaid;
        read_heights(&mut shape.rules, layer);
    }
    // Some states give the radius in the unit of the heights. Metres give the larger circle.
    let extent = inner("extent")?;
    if let Some(radius) = extent.as_ref().unwrap_or(geometry).get("radius") {
        let radius_m = radius.number().into_iter().chain(shape.size.radius_m);
        shape.size.radius_m = radius_m.reduce(f64::max);
    }
    Ok(())
}

fn read_heights(rules: &mut Rules, members: &Members) {
    let either = |keys: [&str; 2]| keys.into_iter().find_map(|key| members.get(key));
    let unit_m = either(["uom", "uomdimensions"]).map_or(Some(1.0), |unit| unit_m(&unit.text()));
    let height = |limit, reference| {
        let reference = either(reference).map(|word| squashed(&word.text()));
        Some(Height {
            metres: either(limit)?.number()? * unit_m?,
            is_above_ground: reference.is_some_and(|word| word == "agl"),
        })
    };
    let lower = height(
        ["lower", "lowerlimit"],
        ["lowerreference", "lowerverticalreference"],
    );
    let upper = height(
        ["upper", "upperlimit"],
        ["upperreference", "upperverticalreference"],
    );
    (rules.lower, rules.upper) = (lower.or(rules.lower), upper.or(rules.upper));
}
