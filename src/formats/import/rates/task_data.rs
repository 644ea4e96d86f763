//! A rate map in ISO 11783-10 task data: a task's grid, or its treatment zones.

use std::collections::BTreeMap;

use super::column::listed;
use super::task::{LinkedMap, Product, Status, Task, Zone, task, text_of};
use super::unit::{Name, of_other_kind};
use super::{Reading, zones};
use crate::error::refuse;
use crate::formats::import::bundle::{Bundle, split_folder};
use crate::formats::import::drawing::Ring;
use crate::formats::import::hints::Limits;
use crate::formats::import::isoxml::external_file;
use crate::formats::import::xml::{self, children};
use crate::formats::text::{decode, quoted};
use crate::{ErrorKind, LatLon, Result};

/// Numbers in the data dictionary: the set and the actual rate of a volume, and of a mass.
const VOLUMES: [u16; 2] = [1, 2];
const MASSES: [u16; 2] = [6, 7];

/// One product of one task.
struct Map<'a> {
    task: &'a Task,
    product: &'a Product,
    /// Its place among the task's products.
    index: usize,
    /// What `prescription_column` may call it, the fullest first.
    names: [String; 5],
}

pub fn draw(bundle: &mut Bundle, name: &str, reading: &mut Reading) -> Result<()> {
    let folder = split_folder(name).0;
    let mut beside = |name: &str| {
        let bytes = bundle.read_if_present(&[folder, name].concat())?;
        bytes.ok_or_else(|| ErrorKind::File.because(format!("its file {name} is missing")))
    };
    let (mut tasks, mut product_names) = (Vec::new(), BTreeMap::new());
    let mut files = vec![split_folder(name).1.to_owned()];
    let mut is_main = true;
    while let Some(file) = files.pop() {
        let text = decode(&beside(&file)?, None).content;
        let outcome = xml::with_root(&text, Limits::RateMap, |root| {
            let externals = root.children().filter(|_| is_main);
            files.extend(
                externals.filter_map(|own| external_file(own, "TSK").or(external_file(own, "PDT"))),
            );
            product_names
                .extend(children(root, "PDT").map(|own| (text_of(own, "A"), text_of(own, "B"))));
            children(root, "TSK").try_for_each(|node| task(node).map(|task| tasks.push(task)))
        });
        outcome.map_err(|error| if is_main { error } else { error.at(&file) })?;
        if std::mem::take(&mut is_main) {
            files.sort_by(|a, b| b.cmp(a));
            files.dedup();
        }
    }
    let maps = tasks
        .iter()
        .flat_map(|task| maps(task, &product_names))
        .collect();
    let Map {
        task,
        product,
        index,
        ..
    } = choose(maps, reading)?;
    if let Some(linked) = &product.linked {
        return draw_linked(bundle, folder, linked, reading);
    }
    let stated = reading.settings.material().pick("0.01 mm³/m²", "mg/m²");
    let unit_l_ha = reading
        .units
        .l_ha(&Name::default(), &[("its DDI", stated)])?;
    let rate_in = |zone: &Zone| Some(zone.values.iter().find(|(own, _)| own == product)?.1);
    if let Some(grid) = &task.grid {
        let by_code = task
            .zones
            .iter()
            .filter_map(|zone| zone.code.zip(rate_in(zone)));
        let layer = (index, task.products().len());
        return grid.draw(
            &beside(&grid.file)?,
            layer,
            by_code,
            unit_l_ha,
            &mut reading.canvas,
        );
    }
    for (zone, rate) in task
        .zones
        .iter()
        .filter_map(|zone| Some((zone, rate_in(zone)?)))
    {
        for rings in &zone.polygons {
            let positions = |ring: &Ring| {
                ring.iter()
                    .map(|&[lat, lon]| LatLon::new(lat, lon))
                    .collect()
            };
            let rings: Vec<Vec<_>> = rings.iter().map(positions).collect();
            if let Some(odd) = rings.iter().flatten().find(|at| !at.is_on_earth()) {
                refuse!(File, "a zone has a vertex at {odd}, which is no position");
            }
            reading.canvas.fill(&rings, || Ok(rate * unit_l_ha))?;
        }
        if zone.code.is_some() && zone.code == task.default_zone {
            let rate_l_ha = reading.canvas.meaning.rate_of(rate * unit_l_ha)?;
            reading.canvas.set_default(rate_l_ha)?;
        }
    }
    Ok(())
}

/// The file that the link names, or else the only shapefile beside the task data with its column.
fn draw_linked(
    bundle: &mut Bundle,
    folder: &str,
    linked: &LinkedMap,
    reading: &mut Reading,
) -> Result<()> {
    let mut names = bundle.names()?;
    names.retain(|name| name.starts_with(folder) && name.to_lowercase().ends_with(".shp"));
    let named = bundle.find(&[folder, &linked.file].concat())?;
    let mut found = Vec::new();
    for name in named.map_or(names, |name| vec![name]) {
        let layers =
            zones::layers_in(bundle, &name, reading.settings).map_err(|error| error.at(&name))?;
        if (zones::shapes(&layers).iter())
            .any(|shape| shape.attributes.get(&linked.column).is_some())
        {
            found.push(layers);
        }
    }
    if found.len() != 1 {
        refuse!(
            File,
            "its rates are in the column {} of a shapefile, and {} beside it have that column: give the right one itself, with --rate-unit {}",
            quoted(&linked.column),
            found.len(),
            quoted(&linked.unit)
        );
    }
    let stated = [(linked.column.clone(), linked.unit.clone())];
    zones::draw(found.remove(0), &linked.column, &stated, reading)
}

fn maps<'a>(task: &'a Task, product_names: &BTreeMap<String, String>) -> Vec<Map<'a>> {
    let map = |(index, product): (usize, &'a Product)| {
        let product_name = product_names.get(&product.id).cloned().unwrap_or_default();
        let full = format!("{}/{}", task.id, index + 1);
        let names = [
            full,
            product_name,
            task.name.clone(),
            product.id.clone(),
            task.id.clone(),
        ];
        Map {
            task,
            product,
            index,
            names,
        }
    };
    task.products().into_iter().enumerate().map(map).collect()
}

/// The one liquid that has this name, if a name is given, and lies on the field.
fn choose<'a>(mut maps: Vec<Map<'a>>, reading: &mut Reading) -> Result<Map<'a>> {
    let choices = |maps: &[Map]| {
        let is_own = |name: &&String| {
            let sharing = maps.iter().filter(|other| other.is_called(name));
            !name.is_empty() && sharing.count() == 1
        };
        let label = |map: &Map| {
            map.names[1..3]
                .iter()
                .find(is_own)
                .unwrap_or(&map.names[0])
                .clone()
        };
        listed(&maps.iter().take(100).map(label).collect::<Vec<_>>())
    };
    let wanted = reading.settings.prescription_column.trim();
    if !wanted.is_empty() && !maps.is_empty() {
        if !maps.iter().any(|map| map.is_called(wanted)) {
            let (wanted, choices) = (quoted(wanted), choices(&maps));
            refuse!(
                File,
                "it has no product or task {wanted}: give prescription_column one of {choices}"
            );
        }
        maps.retain(|map| map.is_called(wanted));
    }
    // A map for another field is kept only to be refused with its place.
    let area = reading.canvas.area;
    let is_here = |maps: &[Map]| {
        maps.iter().any(|map| map.product.linked.is_some()) || area.meets(&maps[0].task.corners())
    };
    let by_task = maps.chunk_by(|one, other| std::ptr::eq(one.task, other.task));
    let here: Vec<_> = by_task
        .flat_map(|own| std::iter::repeat_n(is_here(own), own.len()))
        .collect();
    let has_any_here = here.contains(&true);
    let mut here = here.into_iter();
    maps.retain(|_| here.next() == Some(has_any_here));
    // A task that has ended is sprayed only if it is asked for by its own name.
    let is_open = |map: &Map| {
        let own_names = [&map.names[0], &map.task.name, &map.task.id];
        !matches!(map.task.status, Status::Ended(_))
            || !wanted.is_empty() && own_names.iter().any(|own| own.eq_ignore_ascii_case(wanted))
    };
    if let Some(map) = maps.first().filter(|_| !maps.iter().any(is_open))
        && let Status::Ended(how) = map.task.status
    {
        let id = quoted(&map.task.id);
        refuse!(
            File,
            "its task {id} is {how}: to spray it all the same, give --rate-column {id} (prescription_column)"
        );
    }
    maps.retain(is_open);
    let first_ddi = maps.first().map(|map| map.product.ddi);
    let material = reading.settings.material();
    let [own, other] = material.pick([VOLUMES, MASSES], [MASSES, VOLUMES]);
    maps.retain(|map| own.contains(&map.product.ddi));
    match (maps.len(), first_ddi) {
        (_, None) => refuse!(
            File,
            "none of its tasks has a grid, or treatment zones with polygons and rates"
        ),
        (0, Some(ddi)) if other.contains(&ddi) => {
            refuse!(File, "by its DDI {ddi}, {}", of_other_kind(material))
        }
        (0, Some(ddi)) => refuse!(
            File,
            "its rates are of the DDI {ddi}, and {}",
            material.pick(
                "a sprayer needs a volume on an area (DDI 1)",
                "a spreader needs a mass on an area (DDI 6)"
            )
        ),
        (2.., _) if has_any_here => refuse!(
            File,
            "it has several {} or tasks for this field: give prescription_column one of {}",
            material.pick("liquids", "products"),
            choices(&maps)
        ),
        _ => {
            let map = maps.swap_remove(0);
            let state = match map.task.status {
                Status::Planned => return Ok(map),
                Status::Begun => "was begun",
                Status::Ended(how) => &format!("is {how}"),
            };
            let id = quoted(&map.task.id);
            (reading.warnings).push(format!("its task {id} {state}, and all of it is planned: check that no ground is dosed twice"));
            Ok(map)
        }
    }
}

impl Map<'_> {
    fn is_called(&self, name: &str) -> bool {
        self.names.iter().any(|own| own.eq_ignore_ascii_case(name))
    }
}
