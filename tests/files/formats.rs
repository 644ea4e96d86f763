//! Every format gives the same farm.

use field_coverage::{Field, Plot, Settings};

use crate::support::*;

/// Geodesic areas of Südfeld and Mühle, by PROJ.
const AREAS_M2: [f64; 2] = [50_913.4, 17_307.8];

#[track_caller]
fn assert_is_the_farm(plots: &[Plot]) {
    let vertices = |plots: &[Plot]| -> Vec<_> {
        let rings = plots
            .iter()
            .flat_map(|plot| plot.holes.iter().chain([&plot.boundary]));
        rings.flatten().copied().collect()
    };
    let (found, expected) = (vertices(plots), vertices(&farm().plots));
    assert_eq!(found.len(), expected.len());
    assert!(
        found
            .iter()
            .zip(expected)
            .all(|(&a, b)| distance_m(a, b) < 0.01),
        "{found:?}"
    );
}

#[track_caller]
fn assert_warns_only_of_the_empty_partfield(warnings: &[String], is_task_data: bool) {
    assert_eq!(warnings.len(), usize::from(is_task_data), "{warnings:?}");
    for warning in warnings {
        assert_says(warning, &["\"No boundary\" has no boundary"]);
    }
}

#[test]
fn fields_are_listed_with_their_names_and_areas() {
    for name in [
        "farm.geojson",
        "utm.geojson",
        "farm.kml",
        "geometries.csv",
        "shapefile/farm.shp",
        "TASKDATA",
    ] {
        let (fields, warnings) = Field::list(sample(name), &Settings::default()).unwrap();
        let names: Vec<_> = fields.iter().map(|field| field.name.as_str()).collect();
        assert_eq!(names, ["Südfeld", "Mühle"], "{name}");
        assert_warns_only_of_the_empty_partfield(&warnings, name == "TASKDATA");
        for (field, area_m2) in fields.iter().zip(AREAS_M2) {
            assert!((field.plots[0].area_m2() - area_m2).abs() < 1.0, "{name}");
        }
    }
}

#[test]
fn the_content_tells_the_format() {
    for name in [
        "farm.geojson",
        "utm.geojson",
        "farm.kml",
        "farm.wkt",
        "geometries.csv",
    ] {
        assert_is_the_farm(
            &read_as("field.shp", sample_text(name), &[])
                .unwrap()
                .0
                .plots,
        );
    }
    for name in ["farm.plan", "corners.csv", "south.poly"] {
        assert_eq!(
            read(sample_text(name)).plots[0].boundary,
            farm().plots[0].boundary,
            "{name}"
        );
    }
}

#[test]
fn archives_are_read_in_any_letter_case_and_past_other_files() {
    for names in [&SHAPEFILE[..], &TASK_DATA, &["farm.kml"], &["farm.geojson"]] {
        let mut files = sample_files(names);
        assert_is_the_farm(&read(zipped(&files)).plots);
        files[0].0 = files[0].0.to_lowercase().replace(".shp", ".SHP");
        files.push(("__MACOSX/._farm.kml".into(), b"<kml>".into()));
        files.push(("read me.txt".into(), b"Version 1.5 2.5".into()));
        files.push(("files/icon.png".into(), b"\x89PNG\0\0\0\0".into()));
        let (field, warnings) = read_as("field", zipped(&files), &[]).unwrap();
        assert_is_the_farm(&field.plots);
        assert_warns_only_of_the_empty_partfield(&warnings, names == TASK_DATA);
    }
}

#[test]
fn the_same_fields_in_several_formats_are_read_once() {
    let files = sample_files(&[&SHAPEFILE[..], &["farm.kml"]].concat());
    let (field, warnings) = read_as("field", zipped(&files), &[]).unwrap();
    assert_is_the_farm(&field.plots);
    assert_says(&warnings[0], &["more than once"]);
    assert_eq!(field.no_fly, farm().no_fly);
}

#[test]
fn a_shapefile_needs_only_its_geometry_and_projection() {
    assert_is_the_farm(&read_sample("shapefile/farm.dbf").plots);
    let files = sample_files(&["shapefile/farm.shp", "shapefile/farm.prj"]);
    assert_is_the_farm(&read(zipped(&files)).plots);
    assert_says(refusal(zipped(&files[..1])), &["metres", "--crs"]);
    let (field, _) = read_as("field", zipped(&files[..1]), &[("field_crs", "25832")]).unwrap();
    assert_is_the_farm(&field.plots);
}

#[test]
fn a_deleted_record_is_no_field_and_shifts_no_name() {
    let mut files = sample_files(&SHAPEFILE);
    let dbf = &mut files[2].1;
    let first_record = usize::from(u16::from_le_bytes([dbf[8], dbf[9]]));
    dbf[first_record] = b'*';
    assert_eq!(read(zipped(&files)).name, "Mühle");
}

#[test]
fn a_missing_file_of_partfields_is_named() {
    assert_says(
        refusal(sample_text(TASK_DATA[0])),
        &["PFD00001.XML", "missing"],
    );
}

#[test]
fn an_obstacle_in_a_partfield_is_a_hole() {
    let as_obstacle = r#"</PLN><PLN A="6"><LSG A="1">"#;
    let mut files = sample_files(&TASK_DATA);
    files[0].1 = sample_text(TASK_DATA[0])
        .replace(r#"<LSG A="2">"#, as_obstacle)
        .into();
    assert_is_the_farm(&read(zipped(&files)).plots);
}

#[test]
fn an_open_path_is_the_boundary_only_where_there_is_no_polygon() {
    let path = "<Placemark><name>Walk</name><LineString><coordinates>\
                9.5051, 54.5003 9.5072, 54.5004 9.5071, 54.5016 9.5052, 54.5015\
                </coordinates></LineString></Placemark>";
    let (field, warnings) = read_as("a", format!("<kml><gx:Tour/>{path}</kml>"), &[]).unwrap();
    assert_eq!(field.plots, farm().plots[1..]);
    assert_says(&warnings[0], &["\"Walk\"", "closed"]);

    let beside = sample_text("farm.kml").replace("<Document>", &format!("<Document>{path}"));
    let (field, warnings) = read_as("a", beside, &[]).unwrap();
    assert_is_the_farm(&field.plots);
    assert_says(&warnings[0], &["\"Walk\"", "ignored"]);
}

#[test]
fn geojson_and_wkt_are_read_in_all_their_forms() {
    let ring = "[[9.5051,54.5003,7],[9.5072,54.5004,7],[9.5071,54.5016,7],[9.5052,54.5015,7]]";
    let polygon = format!(r#"{{"type":"Polygon","coordinates":[{ring}]}}"#);
    let points = "9.5051 54.5003 7, 9.5072 54.5004 7, 9.5071 54.5016 7, 9.5052 54.5015 7";
    for text in [
        polygon.clone(),
        polygon.to_uppercase(),
        polygon.replace("9.5051", "\"9.5051\""),
        format!(r#"{{"type":"MultiPolygon","coordinates":[[{ring}],[]]}}"#),
        format!(r#"{{"type":"GeometryCollection","geometries":[{{"type":"Point"}},{polygon}]}}"#),
        format!(
            r#"[null,{{"type":"Feature","geometry":null}},{{"properties":[],"geometry":{polygon}}}]"#
        ),
        format!("POLYGON Z (({points}))"),
        format!("Polygon of the mill\n\npolygon(({points}))"),
        format!("SRID=4326;MULTIPOLYGON((({points})))"),
        format!("POLYGON EMPTY\nGEOMETRYCOLLECTION(POINT(9 54 7),\nLINESTRING({points}))"),
    ] {
        assert_eq!(read(&text).plots, farm().plots[1..], "{text}");
    }
}

#[test]
fn fields_are_chosen_by_index_or_name() {
    let chosen = |choice| read_as("f", sample_text("farm.kml"), &[("field_feature", choice)]);
    for (choice, plots) in [
        ("1", 1..2),
        ("SÜDFELD", 0..1),
        ("1, Südfeld", 0..2),
        ("Mühle\n1", 1..2),
    ] {
        assert_eq!(
            chosen(choice).unwrap().0.plots,
            farm().plots[plots],
            "{choice}"
        );
    }
    assert_says(chosen("2").unwrap_err(), &["from 0 to 1"]);
    assert_says(chosen("Muhle").unwrap_err(), &["nearest name is \"Mühle\""]);

    let twins = sample_text("farm.kml").replace("Mühle", "Südfeld");
    let outcome = read_as("f", twins, &[("field_feature", "Südfeld")]);
    assert_says(outcome.unwrap_err(), &["2 fields are named", "index"]);
}

#[test]
fn what_holds_no_field_is_refused_by_its_cause() {
    let no_survey = sample_text("farm.plan").replace("\"survey\"", "\"CorridorScan\"");
    for (content, cause) in [
        ("", "empty"),
        (&no_survey, "no survey"),
        (r#"{"type":"Point","coordinates":[9,54]}"#, "no polygon"),
        (r#"{"name":"x"}"#, "no GeoJSON"),
        ("<kml><NetworkLink/></kml>", "links"),
        ("<svg/>", "\"svg\""),
        ("QGC WPL 110\n0\t1\t0", "waypoints"),
        (
            "north\n1\n9.5 54.5\n9.6 54.5\n9.5 54.6\nEND\nEND",
            "Osmosis",
        ),
        ("Dear Sir", "no coordinates"),
    ] {
        assert_says(refusal(content), &[cause]);
    }
}

#[test]
fn a_refusal_names_the_file_and_the_line() {
    for (name, line) in [
        ("farm.geojson", 6),
        ("farm.kml", 18),
        ("farm.wkt", 2),
        ("geometries.csv", 3),
        ("corners.csv", 9),
    ] {
        let error =
            read_as(name, sample_text(name).replace("54.5004", "54.5OO4"), &[]).unwrap_err();
        assert_says(error, &[&format!("{name}: line {line}: ")]);
    }
}

#[test]
fn a_shapefiles_holes_are_found_whatever_their_winding_and_order() {
    use shapefile::{Point, Polygon, PolygonRing, ShapeWriter};

    let [south, mill] = &farm().plots[..] else {
        panic!()
    };
    let rings = [&south.holes[0], &mill.boundary, &south.boundary]
        .map(|ring| PolygonRing::Outer(ring.iter().map(|at| Point::new(at.lon, at.lat)).collect()));
    let mut shp = std::io::Cursor::new(Vec::new());
    ShapeWriter::new(&mut shp)
        .write_shapes([&Polygon::with_rings(rings.into())])
        .unwrap();
    let (field, warnings) = read_as("f", shp.into_inner(), &[]).unwrap();
    assert_eq!(field.plots, farm().plots);
    assert_says(&warnings[0], &["no .prj"]);
}
