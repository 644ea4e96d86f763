//! Where photos were taken, from their Exif tags.

use exif::{Exif, In, Tag, Value};

use super::is_a_place;
use crate::error::refuse;
use crate::formats::files::Location;
use crate::limits::MAX_PHOTOS;
use crate::supervisor::{Flight, Photo, Recording};
use crate::{LatLon, Result};

const ENDINGS: [&str; 5] = [".jpg", ".jpeg", ".tif", ".tiff", ".dng"];
const DEEPEST_FOLDER: usize = 4;

pub fn read(folder: &Location) -> Result<Recording> {
    if !folder.is_dir() {
        refuse!(File, "it is no folder: give the one that holds the photos");
    }
    let mut files = Vec::new();
    list(folder, DEEPEST_FOLDER, &mut files)?;
    let mut tagged: Vec<_> = files.iter().filter_map(tags).collect();
    if tagged.is_empty() {
        refuse!(File, "none of its {} photos has a geotag", files.len());
    }
    // The sort is stable, so photos of the same second keep the order of their names.
    tagged.sort_by(|a, b| a.0.cmp(&b.0));
    let untagged = files.len() - tagged.len();
    Ok(Recording {
        name: folder.to_string(),
        damage: (untagged > 0)
            .then(|| format!("{untagged} of its photos have no geotag that can be read")),
        flights: vec![Flight {
            photos: tagged.into_iter().map(|it| it.1).collect(),
            ..Flight::default()
        }],
    })
}

fn list(folder: &Location, depth: usize, files: &mut Vec<Location>) -> Result<()> {
    for name in folder.names()?.iter().filter(|it| !it.starts_with('.')) {
        let (entry, lower) = (folder.join(name), name.to_lowercase());
        if ENDINGS.iter().any(|it| lower.ends_with(it)) {
            files.push(entry);
        } else if depth > 0 && entry.is_dir() {
            list(&entry, depth - 1, files)?;
        }
        if files.len() > MAX_PHOTOS {
            refuse!(
                TooLarge,
                "it holds more than the limit of {MAX_PHOTOS} photos"
            );
        }
    }
    Ok(())
}

/// The photo, after what orders it: its camera, its folder and its time.
fn tags(file: &Location) -> Option<([String; 3], Photo)> {
    let exif = exif::Reader::new()
        .continue_on_error(true)
        .read_from_container(&mut file.open().ok()?);
    let exif = exif
        .or_else(|error| error.distill_partial_result(drop))
        .ok()?;
    let position = LatLon::new(
        degrees(&exif, [Tag::GPSLatitude, Tag::GPSLatitudeRef], ['N', 'S'])?,
        degrees(&exif, [Tag::GPSLongitude, Tag::GPSLongitudeRef], ['E', 'W'])?,
    );
    let [camera, time] = [Tag::BodySerialNumber, Tag::DateTimeOriginal].map(|it| text(&exif, it));
    // One camera's photos may be spread over folders. With no serial number, a folder stands for a camera.
    let folder = if camera.is_empty() {
        file.parent().to_string()
    } else {
        String::new()
    };
    is_a_place(position).then_some(([camera, folder, time], Photo { position }))
}

fn degrees(exif: &Exif, [tag, side]: [Tag; 2], [positive, negative]: [char; 2]) -> Option<f64> {
    let Value::Rational(parts) = &exif.get_field(tag, In::PRIMARY)?.value else {
        return None;
    };
    let size: f64 = parts
        .iter()
        .zip([1.0, 60.0, 3600.0])
        .map(|(part, per_degree)| part.to_f64() / per_degree)
        .sum();
    match text(exif, side).chars().next()?.to_ascii_uppercase() {
        letter if letter == positive => Some(size),
        letter if letter == negative => Some(-size),
        _ => None,
    }
}

fn text(exif: &Exif, tag: Tag) -> String {
    match exif.get_field(tag, In::PRIMARY).map(|it| &it.value) {
        Some(Value::Ascii(lines)) => String::from_utf8_lossy(&lines.concat()).into(),
        _ => String::new(),
    }
}
