//! Shapes on a field: holes, work, and what is only warned of.

use field_coverage::{Field, Settings};

use crate::sketch::*;
use crate::support::*;

fn strips(name: &str, south_m: f64, length_m: f64) -> String {
    let strip = |index: u32| {
        let ring = rectangle(10.0 + 12.0 * f64::from(index), south_m, 12.0, length_m);
        kml_polygon(&name.replace('#', &index.to_string()), &ring)
    };
    (0..6).map(strip).collect()
}

#[test]
fn an_inner_boundary_drawn_as_its_own_shape_is_a_hole() {
    for name in ["", "Untitled Polygon", "Inner boundary 1", "Meadow"] {
        let shapes = [kml_polygon(name, &pond()), kml_polygon("Meadow", &meadow())];
        let (field, warnings) = read_ha(kml(&shapes), 5.8);
        assert_eq!((field.plots.len(), field.plots[0].holes.len()), (1, 1));
        assert_says(warnings, &["inside \"Meadow\"", "hole"]);
    }
    let outer = feature("", &json_polygon(&[meadow()]));
    for properties in [
        r#""role":"hole""#,
        r#""type":"inner""#,
        r#""name":"Obstacle 2""#,
    ] {
        let inner = feature(properties, &json_polygon(&[pond()]));
        assert_eq!(read_ha(collection(&[outer.clone(), inner]), 5.8).1, "");
    }
}

#[test]
fn a_shape_in_such_a_hole_is_an_island() {
    let island = kml_polygon("", &rectangle(110.0, 60.0, 10.0, 10.0));
    read_ha(
        kml(&[
            kml_polygon("A", &meadow()),
            kml_polygon("", &pond()),
            island,
        ]),
        5.81,
    );
}

#[test]
fn a_named_shape_inside_a_field_stays_a_field_and_is_warned_of() {
    let text = kml(&[
        kml_polygon("Meadow", &meadow()),
        kml_polygon("Trial", &pond()),
    ]);
    assert_says(read_ha(&text, 6.2).1, &["\"Trial\" lies inside \"Meadow\""]);
    let (trial, warnings) = read_as("f", text, &[("field_feature", "Trial")]).unwrap();
    assert_near(area_ha(&trial.plots[0].boundary), 0.2, 0.002);
    assert_eq!(warnings, [""; 0]);
}

#[test]
fn a_register_with_no_names_keeps_its_nested_parcels_and_their_indexes() {
    let parcels = [meadow(), pond(), yard()].map(|ring| feature("", &json_polygon(&[ring])));
    let scratch = Scratch::new();
    let path = scratch.write("f", collection(&parcels));
    let (fields, warnings) = Field::list(path, &Settings::default()).unwrap();
    assert_eq!(fields.len(), 3);
    assert_says(&warnings[0], &["inside"]);
}

#[test]
fn neighbours_and_fields_with_telling_names_are_plain_fields() {
    let text = kml(&[
        kml_polygon("Island", &meadow()),
        kml_polygon("Headland", &rectangle(300.0, 0.0, 20.0, 200.0)),
        folder("Sections", &kml_polygon("Section 12", &yard())),
    ]);
    assert_eq!(read_ha(text, 7.4).1, "");
}

#[test]
fn a_later_ring_outside_the_first_is_another_plot() {
    let (field, warnings) = read_ha(json_polygon(&[meadow(), yard(), pond()]), 6.8);
    assert_eq!(field.plots.len(), 2);
    assert_says(warnings, &["outside its first"]);
    read_ha(json_polygon(&[yard(), meadow(), pond()]), 6.8);
    read_ha(json_polygon(&[pond(), meadow()]), 5.8);
    let across_the_edge = json_polygon(&[meadow(), rectangle(280.0, 50.0, 40.0, 40.0)]);
    assert_eq!(read(across_the_edge).plots[0].holes.len(), 1);
}

#[test]
fn worked_strips_are_left_out_by_their_name_or_their_shape() {
    for work in [
        folder("As applied", &strips("#", 20.0, 150.0)),
        folder(
            "Coverage",
            &kml_polygon("", &rectangle(-5.0, -5.0, 310.0, 210.0)),
        ),
        strips("Pass #", 20.0, 150.0),
        folder("Ajot", &strips("Kaista #", -15.0, 200.0)),
        strips("", 0.0, 200.0),
    ] {
        let (field, warnings) = read_ha(kml(&[work, kml_polygon("Meadow", &meadow())]), 6.0);
        assert_eq!(field.name, "Meadow");
        assert_says(warnings, &["left out"]);
    }
    let trials = kml(&[
        kml_polygon("Meadow", &meadow()),
        strips("Variety #", 20.0, 150.0),
    ]);
    assert_eq!(read(trials).plots.len(), 7);
}

#[test]
fn points_lines_and_links_beside_a_field_are_named() {
    let point = format!("<Point>{}</Point>", kml_coordinates(&[at(9.0, 9.0)]));
    let line = format!("<LineString>{}</LineString>", kml_coordinates(&pond()[..2]));
    let link = "<NetworkLink><Link><href>wires.kml</href></Link></NetworkLink>";
    let beside = |other: String| kml(&[kml_polygon("Meadow", &meadow()), other]);
    for (other, words) in [
        (placemark("Mast", &point), ["\"Mast\"", "point"]),
        (placemark("Wire", &line), ["\"Wire\"", "line"]),
        (link.into(), ["wires.kml", "not followed"]),
        (placemark("Mast", &point).repeat(500), ["Mast", "499 more"]),
    ] {
        assert_says(read_ha(beside(other), 6.0).1, &words);
    }
    assert_is_the_meadow(beside(placemark("Meadow", &point)));
}

pub fn partfield(content: &str) -> String {
    let boundary = iso_line(1, &meadow());
    format!(
        r#"<ISO11783_TaskData><PFD A="PFD1" C="Meadow"><PLN A="1">{boundary}</PLN>{content}</PFD></ISO11783_TaskData>"#
    )
}

pub fn iso_line(kind: u8, ring: &Ring) -> String {
    let points = each(ring, "", |lat, lon| {
        format!(r#"<PNT A="2" C="{lat}" D="{lon}"/>"#)
    });
    format!(r#"<LSG A="{kind}">{points}</LSG>"#)
}

#[test]
fn isoxml_obstacles_are_holes_wherever_they_stand() {
    let polygon = |kind: u8, line| format!(r#"<PLN A="{kind}">{}</PLN>"#, iso_line(line, &pond()));
    for content in [
        iso_line(9, &closed(pond())),
        iso_line(2, &pond()),
        polygon(1, 2),
        polygon(1, 1),
        polygon(6, 9),
        polygon(8, 2),
    ] {
        read_ha(partfield(&content), 5.8);
    }
    let barn = format!(r#"<PLN A="4">{}</PLN>"#, iso_line(1, &yard()));
    assert_near(
        area_ha(&read_ha(partfield(&barn), 6.0).0.no_fly[0]),
        1.0,
        0.002,
    );
    assert_is_the_meadow(partfield(&(polygon(10, 1) + &iso_line(5, &pond()))));
}

#[test]
fn isoxml_points_lines_windbreaks_and_roads_are_obstacles() {
    let pole = r#"<PNT A="5" B="Pole" C="47.001" D="8.001"/>"#;
    let wire = iso_line(9, &pond()[..2].to_vec()).replacen('>', r#" B="Wire" C="3000">"#, 1);
    let polygon = |kind: u8, lines: &str| format!(r#"<PLN A="{kind}">{lines}</PLN>"#);
    let outline = iso_line(1, &pond());
    let rim = iso_line(1, &meadow()) + &iso_line(2, &rectangle(5.0, 5.0, 290.0, 190.0));
    for (content, expected) in [
        (pole.into(), ("Pole", 1, None, 0.0)),
        (wire.clone(), ("Wire", 2, None, 1.5)),
        (polygon(1, &wire), ("Wire", 2, None, 1.5)),
        (polygon(12, &outline), ("windbreak", 4, None, 0.0)),
        (polygon(5, &outline), ("road", 4, Some(4.5), 0.0)),
        (polygon(11, &rim), ("buffer zone", 8, Some(0.0), 0.0)),
    ] {
        let (field, _) = read_ha(partfield(&content), 6.0);
        let [own] = &field.obstacles[..] else {
            panic!("{:?}", field.obstacles);
        };
        let vertices = own.shape.vertices().count();
        assert_eq!((&*own.name, vertices, own.height_m, own.radius_m), expected);
    }
    read_ha(partfield(&polygon(11, &outline)), 5.8);
    let (_, warnings) = read_ha(partfield(&iso_line(7, &pond())), 6.0);
    assert_says(warnings, &["line of type 7", "ignored"]);
}

#[test]
fn what_a_service_or_a_ground_station_left_unread_is_named() {
    let page = collection(&[feature("", &json_polygon(&[meadow()]))]);
    let page = page.replacen('{', r#"{"exceededTransferLimit":true,"#, 1);
    assert_says(read_ha(page, 6.0).1, &["more features"]);
    let corridor = r#""items": [{"complexItemType": "CorridorScan"},"#;
    let plan = sample_text("farm.plan").replace(r#""items": ["#, corridor);
    assert_says(&read_as("f", plan, &[]).unwrap().1[0], &["CorridorScan"]);
}
