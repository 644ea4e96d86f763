//! Zips: every file in one is read, plainly irrelevant, or named.

use field_coverage::ErrorKind;

use crate::sketch::*;
use crate::support::*;

fn json(ring: Ring) -> Vec<u8> {
    json_polygon(&[ring]).into()
}

fn corners(ring: Ring) -> Vec<u8> {
    format!(
        "lat,lon\n{}",
        each(&ring, "\n", |lat, lon| format!("{lat},{lon}"))
    )
    .into()
}

#[test]
fn zips_within_a_zip_and_files_of_other_formats_are_all_read() {
    let kmz = zip_of(&[("doc.kml", kml(&[kml_polygon("Yard", &yard())]).as_bytes())]);
    let deep = zip_of(&[("yard.kmz", &kmz)]);
    let archive = zip_of(&[("meadow.json", &json(meadow())), ("more/fields.zip", &deep)]);
    assert_eq!(read_ha(archive, 7.0).1, "");
}

#[test]
fn the_name_of_a_file_a_folder_or_an_inner_zip_marks_zones() {
    let inner = zip_of(&[("a.json", &json(pond()))]);
    for (name, zones) in [
        ("Keep out.geojson", json(pond())),
        ("farm_NoFly.csv", corners(pond())),
        ("obstacles/trees.json", json(pond())),
        ("NFZ.zip", inner),
    ] {
        for boundary in [json(meadow()), corners(meadow())] {
            let field = assert_is_the_meadow(zip_of(&[("a.csv", &boundary), (name, &zones)]));
            assert_near(area_ha(&field.no_fly[0]), 0.2, 0.002);
        }
    }
    assert_is_the_meadow(zip_of(&[(
        "Fields and no-fly zones/a.json",
        &json(meadow()),
    )]));
}

#[test]
fn what_is_not_read_is_named_unless_it_is_plainly_irrelevant() {
    let beside = |name, bytes: &[u8]| zip_of(&[("a.json", &json(meadow())), (name, bytes)]);
    for (name, bytes) in [
        ("samples.csv", &corners(pond())[..]),
        ("drains.dxf", b"0\nSECTION"),
        ("more.7z", b"7z\0\0\0\0"),
        ("lost.shx", b"\0\0"),
    ] {
        assert_says(read_ha(beside(name, bytes), 6.0).1, &[name]);
    }
    assert_is_the_meadow(beside("metadata.json", br#"{"Version": 1}"#));
    assert_is_the_meadow(beside("LICENSE", b"All rights reserved"));
    assert_says(
        refusal(beside("b.geojson", b"{\"type\":")),
        &["b.geojson", "cut short"],
    );
}

#[test]
fn nesting_gains_no_room() {
    let nest = |levels| (0..levels).fold(json(meadow()), |inner, _| zip_of(&[("a", &inner)]));
    assert_is_the_meadow(nest(4));
    let error = read_as("f", nest(5), &[]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooLarge);
    assert_says(error, &["4 levels"]);

    let padded = zip_of(&[("a.json", &[json(meadow()), vec![b' '; 22_000_000]].concat())]);
    let three = zip_of(&[("a.zip", &padded), ("b.zip", &padded), ("c.zip", &padded)]);
    assert_says(refusal(three), &["64 MB"]);
}

#[test]
fn a_dji_route_gives_the_area_that_it_maps() {
    let route = |kind: &str, placemark: &str| {
        let template = format!(
            r#"<kml xmlns:wpml="http://www.dji.com/wpmz/1.0.6"><Document><Folder>
            <wpml:templateType>{kind}</wpml:templateType>{placemark}</Folder></Document></kml>"#
        );
        let waylines = kml(&[kml_polygon("", &yard())]);
        zip_of(&[
            ("wpmz/template.kml", template.as_bytes()),
            ("wpmz/waylines.wpml", waylines.as_bytes()),
        ])
    };
    assert_is_the_meadow(route("mapping2d", &kml_polygon("", &meadow())));
    let line = format!("<LineString>{}</LineString>", kml_coordinates(&meadow()));
    assert_says(
        refusal(route("mappingStrip", &placemark("", &line))),
        &["DJI", "no area"],
    );
}
