//! Obstacles and sensitive ground, in files of their own and in the field's.

use field_coverage::{Field, Files, LatLon, Obstacle, Result, Shape};

use crate::sketch::*;
use crate::support::*;

/// Across the meadow, with a bend.
pub fn wire() -> Ring {
    vec![at(-50.0, 90.0), at(150.0, 110.0), at(350.0, 100.0)]
}

pub fn tree() -> LatLon {
    at(240.0, 160.0)
}

pub fn json_line(line: &[LatLon]) -> String {
    format!(
        r#"{{"type":"LineString","coordinates":{}}}"#,
        json_ring(line)
    )
}

fn wkt(ring: &[LatLon]) -> String {
    each(ring, ", ", |lat, lon| format!("{lon} {lat}"))
}

fn with_file(key: &str, content: impl AsRef<[u8]>) -> Result<(Field, String)> {
    let field = json_polygon(&[meadow()]).into_bytes();
    let files = Files::from_iter([("f", field), ("given", content.as_ref().to_vec())]);
    let (field, warnings) = Field::read_from(&files, "f", &settings(&[(key, "given")]))?;
    Ok((field, warnings.join("\n")))
}

fn obstacles_in(content: impl AsRef<[u8]>) -> Vec<Obstacle> {
    with_file("obstacle_file", content).unwrap().0.obstacles
}

/// The height and the radius of a point with these attributes, to a millimetre.
fn size_of(attributes: &str) -> Result<(Option<f64>, f64)> {
    let (field, _) = with_file("obstacle_file", feature(attributes, &json_point(tree())))?;
    let rounded = |size_m: f64| (size_m * 1000.0).round() / 1000.0;
    let own = &field.obstacles[0];
    Ok((own.height_m.map(rounded), rounded(own.radius_m)))
}

/// Each one's kind, count of vertices, height and radius.
fn outline(obstacles: &[Obstacle]) -> Vec<(&'static str, usize, Option<f64>, f64)> {
    let row = |own: &Obstacle| {
        let kind = match own.shape {
            Shape::Point(_) => "point",
            Shape::Line(_) => "line",
            _ => "area",
        };
        (
            kind,
            own.shape.vertices().count(),
            own.height_m,
            own.radius_m,
        )
    };
    obstacles.iter().map(row).collect()
}

fn beside_the_meadow(features: &[String]) -> (Field, String) {
    let meadow = feature(r#""name":"Meadow""#, &json_polygon(&[meadow()]));
    read_ha(collection(&[&[meadow], features].concat()), 6.0)
}

/// A wire of 12 m, a tree of 18 m with a crown of 4 m, and a barn with no height, in each format that is text.
pub fn samples() -> Vec<(&'static str, String)> {
    let (wire, tree, barn) = (wire(), tree(), closed(pond()));
    let geojson = collection(&[
        feature(r#""height":12"#, &json_line(&wire)),
        feature(r#""height":18,"radius":4"#, &json_point(tree)),
        feature("", &json_polygon(&[pond()])),
    ]);
    let height = r#"<ExtendedData><Data name="Height"><value>12 m</value></Data></ExtendedData>"#;
    let kml = kml(&[
        placemark(
            "Wire",
            &format!(
                "{height}<LineString>{}</LineString>",
                kml_coordinates(&wire)
            ),
        ),
        placemark(
            "Oak",
            &format!(
                "<description>Height: 18 m, radius 4m</description><Point>{}</Point>",
                kml_coordinates(&[tree])
            ),
        ),
        kml_polygon("Barn", &barn),
    ]);
    let gpx_points = |tag: &str, ring: &[LatLon]| {
        each(ring, "", |lat, lon| {
            format!(r#"<{tag} lat="{lat}" lon="{lon}"/>"#)
        })
    };
    let gpx = format!(
        r#"<gpx><rte><desc>height=12</desc>{}</rte><wpt lat="{}" lon="{}"><ele>430</ele><name>Oak height 18 radius 4</name></wpt><trk><trkseg>{}</trkseg></trk></gpx>"#,
        gpx_points("rtept", &wire),
        tree.lat,
        tree.lon,
        gpx_points("trkpt", &barn)
    );
    let positions = |ring: &[LatLon]| {
        format!(
            "<posList>{}</posList>",
            each(ring, " ", |lat, lon| format!("{lat} {lon}"))
        )
    };
    let gml = format!(
        r#"<FeatureCollection xmlns="http://www.opengis.net/gml/3.2" srsName="urn:ogc:def:crs:EPSG::4937">
<member><a><height uom="m">12</height><g><LineString>{}</LineString></g></a></member>
<member><a><height uom="cm">1800</height><radius>4</radius><g><Point>{}</Point></g></a></member>
<member><a><g><Polygon><exterior><LinearRing>{}</LinearRing></exterior></Polygon></g></a></member></FeatureCollection>"#,
        positions(&wire),
        positions(&[tree]),
        positions(&barn)
    );
    let geometries = format!(
        "WKT,height,radius\n\"LINESTRING({})\",12,\nPOINT({}),18,4\n\"POLYGON(({}))\",,\n",
        wkt(&wire),
        wkt(&[tree]),
        wkt(&barn)
    );
    let rows = |name: &str, ring: &[LatLon], sizes: &str| {
        each(ring, "", |lat, lon| format!("{name},{lat},{lon},{sizes}\n"))
    };
    let corners = format!(
        "name,lat,lon,Height (m),radius\n{}{}{}",
        rows("Wire", &wire, "12,"),
        rows("Oak", &[tree], "18,4"),
        rows("Barn", &pond(), ",")
    );
    vec![
        ("a.geojson", geojson),
        ("a.kml", kml),
        ("a.gpx", gpx),
        ("a.gml", gml),
        ("geometries.csv", geometries),
        ("corners.csv", corners),
    ]
}

#[test]
fn every_text_format_gives_the_same_obstacles_also_in_a_zip() {
    for (name, text) in samples() {
        for content in [zip_of(&[(name, text.as_bytes())]), text.into_bytes()] {
            let (field, warnings) = with_file("obstacle_file", content).unwrap();
            assert_eq!(
                outline(&field.obstacles),
                [
                    ("line", 3, Some(12.0), 0.0),
                    ("point", 1, Some(18.0), 4.0),
                    ("area", 4, None, 0.0)
                ],
                "{name}"
            );
            let vertices = field.obstacles[..2]
                .iter()
                .flat_map(|it| it.shape.vertices());
            let expected = wire().into_iter().chain([tree()]);
            assert!(
                vertices.zip(expected).all(|(a, b)| distance_m(a, b) < 0.01),
                "{name}"
            );
            assert_says(warnings, &["given: ", "never overflown"]);
        }
    }
}

#[test]
fn a_shapefile_gives_its_heights_in_the_unit_of_their_column() {
    let [mut shp, mut dbf] = [(); 2].map(|()| std::io::Cursor::new(Vec::new()));
    let mut shapes = shapefile::ShapeWriter::new(&mut shp);
    let column = "HEIGHT_FT".try_into().unwrap();
    let mut table = (dbase::TableWriterBuilder::new().add_numeric_field(column, 8, 1))
        .build_with_dest(&mut dbf);
    let points = wire()
        .into_iter()
        .map(|at| shapefile::Point::new(at.lon, at.lat));
    shapes
        .write_shape(&shapefile::Polyline::new(points.collect()))
        .unwrap();
    let mut record = dbase::Record::default();
    record.insert("HEIGHT_FT".into(), dbase::FieldValue::Numeric(Some(50.0)));
    table.write_record(&record).unwrap();
    drop((shapes, table));
    let archive = zip_of(&[("w.shp", shp.get_ref()), ("w.dbf", dbf.get_ref())]);
    assert_eq!(
        outline(&obstacles_in(archive)),
        [("line", 3, Some(15.24), 0.0)]
    );
}

#[test]
fn the_usual_spellings_of_a_size_are_understood() {
    for (attributes, height_m, radius_m) in [
        (r#""HEIGHT":"12,5""#, Some(12.5), 0.0),
        (r#""height":"12 m","radius":"3m""#, Some(12.0), 3.0),
        (r#""height_ft":40,"radius_ft":10"#, Some(12.192), 3.048),
        (r#""height":"40 ft.""#, Some(12.192), 0.0),
        (r#""height":"39'4\"""#, Some(11.989), 0.0),
        (r#""height":40,"height_unit":"feet""#, Some(12.192), 0.0),
        (r#""height":40,"units":"ft""#, Some(12.192), 0.0),
        (r#""Höhe":12,"width":6"#, Some(12.0), 3.0),
        (r#""height":10,"height_ft":40"#, Some(12.192), 0.0),
        (
            r#""natural":"tree","est_height":"18","diameter_crown":"8","diameter":"900""#,
            Some(18.0),
            4.0,
        ),
        (
            r#""tags":{"min_height":"30","height":"18"}"#,
            Some(18.0),
            0.0,
        ),
        (
            r#""other_tags":"\"power\"=>\"pole\",\"height\"=>\"9\"""#,
            Some(9.0),
            0.0,
        ),
        (r#""height":"0 m""#, Some(0.0), 0.0),
        // None of these is a height above the ground.
        (r#""height":0"#, None, 0.0),
        (
            r#""height":null,"ele":430,"maxheight":4,"height_amsl":442"#,
            None,
            0.0,
        ),
        (r#""height":"N/A","name":"Oak 18 m""#, None, 0.0),
    ] {
        assert_eq!(
            size_of(attributes),
            Ok((height_m, radius_m)),
            "{attributes}"
        );
    }
}

#[test]
fn a_bad_size_is_refused_with_its_file_its_name_and_its_place() {
    for (attributes, cause) in [
        (r#""height":"tall""#, "height \"tall\""),
        (r#""height":-9999"#, "height \"-9999\""),
        (r#""height":"10-15""#, "height \"10-15\""),
        (r#""height":"NaN""#, "height \"NaN\""),
        (r#""height":1450"#, "above the ground"),
        (r#""description":"height 3 storeys""#, "3storeys"),
        (r#""height":4,"height_unit":"floors""#, "unit \"floors\""),
        (r#""height":12,"radius":"wide""#, "radius \"wide\""),
        (r#""radius":20000"#, "radius of 20000 m"),
    ] {
        let error = size_of(&format!(r#""name":"Oak",{attributes}"#)).unwrap_err();
        assert_says(error, &["given: \"Oak\" at 47.00", cause]);
    }
    assert_is_the_meadow(feature(r#""height":"tall""#, &json_polygon(&[meadow()])));
}

#[test]
fn rows_of_single_things_stay_apart_and_a_wire_takes_its_greatest_height() {
    let table = |rows: &[(&str, &str)]| {
        let row = |((name, height), at): (&(&str, &str), LatLon)| {
            format!("{name};{};{};{height}\n", at.lat, at.lon)
        };
        let rows: String = rows.iter().zip(wire()).map(row).collect();
        with_file("obstacle_file", format!("name;lat;lon;height\n{rows}")).unwrap()
    };
    assert_eq!(table(&[("Tree", "9"); 3]).0.obstacles.len(), 3);
    let (field, _) = table(&[("Line 1", "9"), ("LINE 1.", "14"), ("", "9")]);
    assert_eq!(outline(&field.obstacles), [("line", 3, Some(14.0), 0.0)]);
    let (field, _) = table(&[("Line 1", "9"), ("Line 1", "")]);
    assert_eq!(outline(&field.obstacles), [("line", 2, None, 0.0)]);
    let (_, warnings) = table(&[("P1", "9"), ("P2", "9")]);
    assert_says(warnings, &["2 rows", "nothing between them"]);
}

#[test]
fn a_closed_line_is_an_outline_unless_it_goes_round_the_field() {
    let kind = |ring| outline(&obstacles_in(json_line(&closed(ring))))[0].0;
    assert_eq!(kind(pond()), "area");
    assert_eq!(kind(rectangle(-5.0, -5.0, 310.0, 210.0)), "line");
    let fence = feature(r#""type":"fence","height":2"#, &json_line(&wire()));
    assert_eq!(outline(&obstacles_in(fence)), [("line", 3, Some(2.0), 0.0)]);
}

#[test]
fn what_is_far_is_left_out_or_cut_and_a_file_of_only_that_is_refused() {
    let far = feature(r#""height":"bad""#, &json_point(at(9000.0, 0.0)));
    let long = json_line(&[at(-90_000.0, 100.0), at(90_000.0, 100.0)]);
    let (field, warnings) =
        with_file("obstacle_file", collection(&[far, feature("", &long)])).unwrap();
    let [line] = &field.obstacles[..] else {
        panic!("{:?}", field.obstacles);
    };
    let reaches_m = line.shape.vertices().map(|it| distance_m(it, at(0.0, 0.0)));
    assert!((25_000.0..35_000.0).contains(&reaches_m.fold(0.0, f64::max)));
    assert_says(warnings, &["left out: 1"]);
    for key in ["obstacle_file", "sensitive_file"] {
        assert_says(
            with_file(key, "POINT(47.001 8.001)").unwrap_err(),
            &["given: ", "right way round"],
        );
        assert_says(
            with_file(key, collection(&[])).unwrap_err(),
            &["given: it holds no"],
        );
    }
}

#[test]
fn an_outline_that_crosses_itself_is_refused_with_its_own_file() {
    let mut bow = pond();
    bow.swap(0, 1);
    for key in [
        "obstacle_file",
        "sensitive_file",
        "no_fly_file",
        "geofence_file",
    ] {
        let error = with_file(key, json_polygon(&[bow.clone()])).unwrap_err();
        assert_says(error, &["given: ", "crosses itself"]);
    }
}

#[test]
fn a_line_or_a_point_is_a_no_fly_zone_whatever_its_height() {
    let zigzag = [
        at(0.0, 90.0),
        at(100.0, 110.0),
        at(200.0, 90.0),
        at(300.0, 110.0),
    ];
    for (geometry, expected) in [
        (json_line(&zigzag), ("line", 4, None, 0.0)),
        (json_line(&wire()[..2]), ("line", 2, None, 0.0)),
        (json_point(tree()), ("point", 1, None, 0.0)),
    ] {
        let (field, _) = with_file("no_fly_file", feature(r#""height":12"#, &geometry)).unwrap();
        assert_eq!(
            (outline(&field.obstacles), field.no_fly.len()),
            (vec![expected], 0)
        );
        let marked = feature(
            r#""role":"no_fly","name":"Obstacle","height":12"#,
            &geometry,
        );
        assert_eq!(
            outline(&beside_the_meadow(&[marked]).0.obstacles),
            [expected]
        );
    }
    let (field, warnings) = with_file("no_fly_file", json_line(&pond())).unwrap();
    assert_eq!((field.no_fly.len(), field.obstacles.len()), (1, 0));
    assert_says(warnings, &["was closed"]);
    let round = feature(r#""radius":"large""#, &json_point(tree()));
    assert_says(
        with_file("no_fly_file", round).unwrap_err(),
        &["radius \"large\""],
    );
}

#[test]
fn a_fields_own_file_gives_what_stands_in_it() {
    let (line, point, area) = (
        json_line(&wire()),
        json_point(tree()),
        json_polygon(&[pond()]),
    );
    for (attributes, geometry, expected) in [
        (r#""name":"Power line""#, &line, ("line", 3, None, 0.0)),
        (
            r#""name":"Stromleitung 20 kV""#,
            &line,
            ("line", 3, None, 0.0),
        ),
        (
            r#""power":"minor_line","height":"9""#,
            &line,
            ("line", 3, Some(9.0), 0.0),
        ),
        (r#""height":12"#, &line, ("line", 3, Some(12.0), 0.0)),
        (r#""role":"obstacle""#, &line, ("line", 3, None, 0.0)),
        (
            r#""name":"Old oak tree","radius":4"#,
            &point,
            ("point", 1, None, 4.0),
        ),
        (
            r#""name":"Obstacle","height":18,"radius":4"#,
            &point,
            ("point", 1, Some(18.0), 4.0),
        ),
        (
            r#""role":"obstacle","height":6"#,
            &area,
            ("area", 4, Some(6.0), 0.0),
        ),
        (
            r#""name":"Barn 2","height":6"#,
            &area,
            ("area", 4, Some(6.0), 0.0),
        ),
        (
            r#""building":"yes","height":"6""#,
            &area,
            ("area", 4, Some(6.0), 0.0),
        ),
    ] {
        let (field, _) = beside_the_meadow(&[feature(attributes, geometry)]);
        assert_eq!(outline(&field.obstacles), [expected], "{attributes}");
    }
    let (field, warnings) = beside_the_meadow(&[feature(r#""name":"Track""#, &line)]);
    assert!(field.obstacles.is_empty() && warnings.contains("ignored"));
    let (field, _) =
        beside_the_meadow(&[feature(r#""role":"sensitive""#, &json_polygon(&[yard()]))]);
    assert_eq!(field.sensitive.len(), 1);
}

#[test]
fn a_field_may_be_named_after_a_tree_and_a_barn_in_it_is_a_hole() {
    let orchard = feature(r#""name":"Trees","height":4"#, &json_polygon(&[meadow()]));
    assert!(assert_is_the_meadow(&orchard).obstacles.is_empty());
    let walked = feature(r#""name":"Pole field""#, &json_line(&meadow()));
    assert!(read_ha(walked, 6.0).0.obstacles.is_empty());
    read_ha(
        kml(&[
            kml_polygon("Meadow", &meadow()),
            kml_polygon("Tower", &yard()),
        ]),
        7.0,
    );
    read_ha(
        kml(&[
            kml_polygon("Meadow", &meadow()),
            kml_polygon("Barn", &pond()),
        ]),
        5.8,
    );
}

#[test]
fn sensitive_ground_is_any_shape_in_its_file_but_the_field_itself() {
    let (field, warnings) = with_file(
        "sensitive_file",
        collection(&[
            feature(r#""role":"plot""#, &json_polygon(&[yard()])),
            feature(r#""name":"Hedge","height":3"#, &json_line(&wire())),
            feature(r#""building":"house""#, &json_point(at(0.0, -40.0))),
            feature(
                r#""name":"Hives","radius":20"#,
                &json_point(at(100.0, -40.0)),
            ),
            feature(r#""name":"Ours""#, &json_polygon(&[meadow()])),
        ]),
    )
    .unwrap();
    let [
        Shape::Area(_),
        Shape::Line(_),
        Shape::Point(_),
        Shape::Area(hives),
    ] = &field.sensitive[..]
    else {
        panic!("{:?}", field.sensitive);
    };
    assert_near(hives.area_m2(), 1257.0, 0.03);
    assert!(field.obstacles.is_empty() && field.no_fly.is_empty());
    assert_says(warnings, &["\"Ours\" is the field itself"]);
}
