//! Rate maps as polygons and as rasters: their columns, units and faults.

use field_coverage::Result;

use crate::rasters::{Stored, Tiff, at, rates};
use crate::support::{Keys, Scratch, assert_says, sample, zipped};

/// From so many seconds west to so many east, and past the field to the north and south.
pub fn strip(west: f64, east: f64) -> [[f64; 2]; 5] {
    let corners = [
        (west, -5.0),
        (west, 5.0),
        (east, 5.0),
        (east, -5.0),
        (west, -5.0),
    ];
    corners.map(|(east, north)| [at(east, north).lon, at(east, north).lat])
}

fn geojson(zones: &[(f64, f64, &str)]) -> String {
    let feature = |&(west, east, properties): &(f64, f64, &str)| {
        let geometry = format!(
            r#"{{"type":"Polygon","coordinates":[{:?}]}}"#,
            strip(west, east)
        );
        format!(r#"{{"type":"Feature","properties":{{{properties}}},"geometry":{geometry}}}"#)
    };
    let features: Vec<_> = zones.iter().map(feature).collect();
    format!(
        r#"{{"type":"FeatureCollection","features":[{}]}}"#,
        features.join(",")
    )
}

fn read(zones: &[(f64, f64, &str)], keys: Keys) -> Result<Stored> {
    rates(&Scratch::new().write("rates", geojson(zones)), keys)
}

fn rate_of(properties: &str, keys: Keys) -> Result<f64> {
    read(&[(-5.0, 5.0, properties)], keys).map(|stored| stored.rate_l_ha(at(0.0, 0.0)))
}

/// The rates change a second east of the centre. A hundredth of a second is 20 cm.
#[track_caller]
pub fn assert_halves(stored: &Stored, [west, east]: [f64; 2]) {
    let found = [(-3.9, -3.9), (0.99, 0.0), (1.01, 0.0), (3.9, 3.9)]
        .map(|(east, north)| stored.rate_l_ha(at(east, north)));
    assert_eq!(found, [west, west, east, east]);
}

fn listed(ring: [[f64; 2]; 5], within: &str, between: &str) -> String {
    ring.map(|[lon, lat]| format!("{lon}{within}{lat}"))
        .join(between)
}

/// Two strips as a shapefile's .shp and .dbf.
pub fn shapefile(column: &str, values: [f64; 2]) -> Vec<(String, Vec<u8>)> {
    let (mut shp, mut dbf) = (
        std::io::Cursor::new(Vec::new()),
        std::io::Cursor::new(Vec::new()),
    );
    let mut shapes = shapefile::ShapeWriter::new(&mut shp);
    let builder =
        dbase::TableWriterBuilder::new().add_numeric_field(column.try_into().unwrap(), 12, 3);
    let mut table = builder.build_with_dest(&mut dbf);
    for (ring, value) in [strip(-5.0, 1.0), strip(1.0, 5.0)].into_iter().zip(values) {
        let ring =
            shapefile::PolygonRing::Outer(ring.map(|[x, y]| shapefile::Point::new(x, y)).into());
        shapes.write_shape(&shapefile::Polygon::new(ring)).unwrap();
        let mut record = dbase::Record::default();
        record.insert(column.into(), dbase::FieldValue::Numeric(Some(value)));
        table.write_record(&record).unwrap();
    }
    drop((shapes, table));
    vec![
        ("rx.shp".into(), shp.into_inner()),
        ("rx.dbf".into(), dbf.into_inner()),
    ]
}

#[test]
fn zones_are_read_from_each_vector_format() {
    let both = |zone: &dyn Fn([[f64; 2]; 5], &str) -> String| {
        zone(strip(-5.0, 1.0), "20") + &zone(strip(1.0, 5.0), "12.5")
    };
    let kml = both(&|ring, rate| {
        format!(
            "<Placemark><ExtendedData><Data name='RATE'><value>{rate}</value></Data></ExtendedData><Polygon>\
        <outerBoundaryIs><coordinates>{}</coordinates></outerBoundaryIs></Polygon></Placemark>",
            listed(ring, ",", " ")
        )
    });
    let gml = both(&|ring, rate| {
        format!(
            "<member><zone><Rate>{rate}</Rate><Polygon srsName='CRS84'><exterior><posList>{}</posList>\
        </exterior></Polygon></zone></member>",
            listed(ring, " ", " ")
        )
    });
    let csv = both(&|ring, rate| {
        format!(
            "POLYGON(({}));{}\r\n",
            listed(ring, " ", ","),
            rate.replace('.', ",")
        )
    });
    for bytes in [
        geojson(&[(-5.0, 1.0, r#""rate":20"#), (1.0, 5.0, r#""Rate":"12.5""#)]).into(),
        format!("<kml>{kml}</kml>").into(),
        format!("<FeatureCollection>{gml}</FeatureCollection>").into(),
        format!("WKT;rate\r\n{csv}").into(),
        zipped(&shapefile("RATE", [20.0, 12.5])),
    ] {
        assert_halves(
            &rates(&Scratch::new().write("rates", bytes), &[]).unwrap(),
            [20.0, 12.5],
        );
    }
}

#[test]
fn equal_neighbours_merge_and_the_map_is_cut_to_the_field() {
    let zones = [
        (-900.0, -1.0, r#""rate":20"#),
        (-0.995, 2.0, r#""rate":20"#),
        (1.0, 900.0, r#""rate":20"#),
    ];
    let stored = read(&zones, &[]).unwrap();
    assert_eq!(stored.json["prescription"]["rows"][0], "-807:20 807:0");
    assert_eq!(stored.json["prescription"]["row_m"], 0.25);
    assert!(stored.warnings.is_empty(), "{:?}", stored.warnings);
}

#[test]
fn a_hole_in_a_zone_is_not_sprayed() {
    let text = geojson(&[(-5.0, 5.0, r#""rate":20"#)])
        .replace("]]]", &format!("]],{:?}]", strip(1.0, 4.5)));
    let stored = rates(&Scratch::new().write("rates", text), &[]).unwrap();
    assert_halves(&stored, [20.0, 0.0]);
    assert_says(&stored.warnings[0], &["no rate for 37.5 % of the field"]);
}

#[test]
fn the_column_is_named_or_the_only_likely_one() {
    assert_eq!(rate_of(r#""rate":20,"dose":30"#, &[]), Ok(20.0));
    assert_eq!(
        rate_of(r#""rate":20,"dose":30"#, &[("prescription_column", "Dose")]),
        Ok(30.0)
    );
    let stored = read(
        &[(-5.0, 5.0, r#""id":1,"area_ha":4,"crop":"rye","Roundup":30"#)],
        &[],
    )
    .unwrap();
    assert_eq!(stored.rate_l_ha(at(0.0, 0.0)), 30.0);
    assert_says(&stored.warnings[0], &["\"roundup\" was taken"]);
    let several = rate_of(r#""id":1,"rate_a":20,"rate_b":30"#, &[]).unwrap_err();
    assert_says(
        several,
        &["prescription_column one of \"rate_a\", \"rate_b\""],
    );
    let missing = rate_of(r#""rate":20"#, &[("prescription_column", "dose")]).unwrap_err();
    assert_says(missing, &["no column \"dose\"", "\"rate\""]);
    assert_says(
        rate_of(r#""crop":"rye""#, &[]).unwrap_err(),
        &["none of its columns holds numbers"],
    );
}

#[test]
fn a_stated_unit_is_used_and_a_conflict_or_a_mass_is_refused() {
    let (gallons, litres) = (
        [("prescription_unit", "gal/ac")],
        [("prescription_unit", "L/ha")],
    );
    assert_eq!(rate_of(r#""rate":2"#, &gallons), Ok(18.708));
    assert_eq!(
        rate_of(r#""rate":200000"#, &[("prescription_unit", "isoxml")]),
        Ok(20.0)
    );
    for stated in [
        r#""rate_gpa":2"#,
        r#""rate":2,"unit":"gal/acre""#,
        r#""rate":"2 GPA""#,
    ] {
        assert_eq!(
            (rate_of(stated, &[]), rate_of(stated, &gallons)),
            (Ok(18.708), Ok(18.708))
        );
        assert_says(rate_of(stated, &litres).unwrap_err(), &["in doubt", "L/ha"]);
    }
    assert_says(
        rate_of(r#""rate_kg_ha":20"#, &litres).unwrap_err(),
        &["masses"],
    );
    assert_says(
        rate_of(r#""rate":20,"units":"seeds/ac""#, &[]).unwrap_err(),
        &["seeds/ac"],
    );
    assert_says(
        rate_of(r#""rate":20"#, &[("prescription_unit", "kg/ha")]).unwrap_err(),
        &["a mass"],
    );

    let (mut files, scratch) = (shapefile("TargetRate", [2.0, 1.0]), Scratch::new());
    let metadata =
        r#"{"DataAttributes":[{"Name":"Time"},{"Name":"TargetRate","Unit":"gal1ac-1"}]}"#;
    files.push(("rx-Deere-Metadata.json".into(), metadata.into()));
    for path in [
        scratch.write_all(&files),
        scratch.write("rx.zip", zipped(&files)),
    ] {
        assert_halves(&rates(&path, &[]).unwrap(), [18.708, 9.354]);
    }
}

#[test]
fn a_faulty_rate_on_the_field_is_never_used_in_silence() {
    for (rate, words) in [
        ("-1", "-1 L/ha"),
        ("1e6", "must be 0 to 5000"),
        ("\"high\"", "no plain number"),
        ("\"1,500\"", "no plain number"),
    ] {
        let faulty = format!("\"rate\":{rate}");
        assert_says(rate_of(&faulty, &[]).unwrap_err(), &[words, "49.99"]);
        assert!(read(&[(-5.0, 5.0, r#""rate":20"#), (50.0, 60.0, &faulty)], &[]).is_ok());
    }
    assert_says(
        &read(&[(-5.0, 5.0, r#""rate":900"#)], &[]).unwrap().warnings[0],
        &["900 L/ha", "unusual"],
    );
    let blank = read(
        &[(-5.0, 1.0, r#""rate":20"#), (1.0, 5.0, r#""rate":null"#)],
        &[],
    )
    .unwrap();
    assert_halves(&blank, [20.0, 0.0]);
    assert_says(&blank.warnings[0], &["has no \"rate\""]);
    let overlapping = read(
        &[(1.0, 5.0, r#""rate":10"#), (-5.0, 2.0, r#""rate":20"#)],
        &[],
    )
    .unwrap();
    assert_halves(&overlapping, [20.0, 10.0]);
    assert_says(
        &overlapping.warnings[0],
        &["overlap on 49", "the lower rate"],
    );
}

#[test]
fn a_map_that_asks_nothing_of_the_field_is_refused_with_both_places() {
    let elsewhere = read(&[(3600.0, 3700.0, r#""rate":20"#)], &[]).unwrap_err();
    assert_says(
        elsewhere,
        &[
            "does not touch",
            "50.0000000, 9.0000000",
            "49.9986111, 10.0000000",
        ],
    );
    let covered = read(
        &[(-5.0, 5.0, r#""rate":0"#), (1.0, 2.0, r#""rate":20"#)],
        &[],
    );
    assert_says(covered.unwrap_err(), &["overlap a zone of 0"]);
    let zero = read(
        &[(-5.0, 5.0, r#""rate":0"#), (5.0, 9.0, r#""rate":20"#)],
        &[],
    )
    .unwrap_err();
    assert_says(zero, &["is 0 all over the field", "50.0000000, 9.0000000"]);
}

#[test]
fn a_rasters_cells_keep_their_edges_also_in_a_package_with_a_boundary() {
    let (corner, second) = (at(-20.0, 20.0), crate::rasters::SECOND);
    let tiff = Tiff::new([40, 40], [corner.lon, corner.lat], [second; 2]);
    let halves = |column, _| if column < 21.0 { 20.0 } else { 12.5 };
    let scratch = Scratch::new();
    assert_halves(
        &rates(&scratch.write("rx.tif", tiff.bytes(halves)), &[]).unwrap(),
        [20.0, 12.5],
    );

    let first = at(-19.5, 19.5);
    let world = format!("{second}\n0\n0\n-{second}\n{}\n{}\n", first.lon, first.lat);
    let mut files = shapefile("id", [1.0, 2.0]);
    files.push((
        "DJI/Rx/a.tif".into(),
        Tiff {
            numbers: Vec::new(),
            ..tiff.clone()
        }
        .bytes(halves),
    ));
    files.push(("DJI/Rx/a.tfw".into(), world.into()));
    assert_halves(
        &rates(&scratch.write("dji.zip", zipped(&files)), &[]).unwrap(),
        [20.0, 12.5],
    );

    let gappy = tiff.bytes(|column, _| if column < 21.0 { 20.0 } else { -7.0 });
    assert_says(
        rates(&scratch.write("rx.tif", gappy), &[]).unwrap_err(),
        &["rx.tif", "-7 L/ha"],
    );
    let marked = Tiff {
        texts: vec![(42113, "12.5")],
        ..tiff.clone()
    };
    assert_halves(
        &rates(&scratch.write("rx.tif", marked.bytes(halves)), &[]).unwrap(),
        [20.0, 0.0],
    );
    let picture = Tiff {
        photometric: 2,
        ..tiff
    }
    .bytes(halves);
    assert_says(
        rates(&scratch.write("rx.tif", picture), &[]).unwrap_err(),
        &["a picture"],
    );
}

#[test]
fn a_partial_unit_or_an_index_is_refused_until_the_unit_is_given() {
    for name in [
        "rate_gal",
        "rate_oz_ac",
        "rate_kg",
        "Rate (oz/ac)",
        "Tgt_Rate_g",
        "Tgt_Rate_l",
        "Tgt_Rate_k",
        "Tgt_Rate__",
        "RATEGAL",
    ] {
        let properties = format!("\"{name}\":20");
        assert_says(rate_of(&properties, &[]).unwrap_err(), &["--rate-unit"]);
        assert_eq!(
            rate_of(&properties, &[("prescription_unit", "l/ha")]),
            Ok(20.0)
        );
    }
    for plain in ["Tgt_Rate", "TargetRate", "rate_a", "Dosis"] {
        assert_eq!(rate_of(&format!("\"{plain}\":20"), &[]), Ok(20.0));
    }
    assert_says(
        rate_of(r#""rate":0.7"#, &[]).unwrap_err(),
        &["an index", "--rate-unit"],
    );
}

#[test]
fn a_unit_is_found_in_a_column_of_any_name() {
    for stated in [
        r#""rate":2,"UnitOfMeas":"gal/ac""#,
        r#""rate_gal":2,"per":"GPA""#,
    ] {
        assert_eq!(rate_of(stated, &[]), Ok(18.708));
    }
    assert_eq!(
        rate_of(r#""rate":20,"area_unit":"ha","state":"GA""#, &[]),
        Ok(20.0)
    );
    assert_says(
        rate_of(r#""rate":20,"UnitOfMeas":"oz""#, &[]).unwrap_err(),
        &["\"oz\""],
    );
}

#[test]
fn the_numbers_of_zones_are_no_rates_until_their_column_is_named() {
    for name in ["DN", "vigour"] {
        let [one, two] = [1, 2].map(|number| format!("\"{name}\":{number}"));
        let zones = [(-5.0, 1.0, &*one), (1.0, 5.0, &*two)];
        assert_says(read(&zones, &[]).unwrap_err(), &["prescription_column"]);
        assert_halves(
            &read(&zones, &[("prescription_column", name)]).unwrap(),
            [1.0, 2.0],
        );
    }
}

#[test]
fn of_two_products_one_must_be_named() {
    let (scratch, boron) = (Scratch::new(), [("prescription_column", "boron")]);
    let layer = |name: &str, rate| {
        (
            format!("{name}.geojson"),
            geojson(&[(-5.0, 5.0, rate)]).into_bytes(),
        )
    };
    let layers = zipped(&[layer("Boron", r#""rate":20"#), layer("Zinc", r#""rate":5"#)]);
    let mixed = geojson(&[
        (-5.0, 5.0, r#""rate":20,"product":"Boron""#),
        (0.0, 5.0, r#""rate":5,"product":"Zinc""#),
    ]);
    for bytes in [layers, mixed.into()] {
        let path = scratch.write("rates", bytes);
        assert_says(rates(&path, &[]).unwrap_err(), &["\"Boron\", \"Zinc\""]);
        assert_halves(&rates(&path, &boron).unwrap(), [20.0, 20.0]);
    }
}

#[test]
fn a_record_of_spraying_is_no_prescription() {
    assert_says(
        rate_of(r#""rate_l_ha":20,"role":"sprayed""#, &[]).unwrap_err(),
        &["twice"],
    );
}

#[test]
fn a_kml_descriptions_table_gives_the_rate() {
    let zone = |west, east, rate| {
        format!(
            "<Placemark><name>1</name><description><![CDATA[<table><tr><td>1</td></tr><tr><td><table>\
            <TR bgcolor='#eee'><TH>Rate</TH><TD><b>{rate}</b></TD></TR></table></td></tr></table>]]></description>\
            <Polygon><outerBoundaryIs><coordinates>{}</coordinates></outerBoundaryIs></Polygon></Placemark>",
            listed(strip(west, east), ",", " ")
        )
    };
    let text = format!(
        "<kml>{}{}</kml>",
        zone(-5.0, 1.0, 20.0),
        zone(1.0, 5.0, 12.5)
    );
    assert_halves(
        &rates(&Scratch::new().write("a.kml", text), &[]).unwrap(),
        [20.0, 12.5],
    );
}

#[test]
fn points_stand_for_their_cells_only_on_a_regular_grid() {
    let read = |scatter: f64| {
        let row = |index: i32| {
            let off = scatter * f64::from(index * index % 7);
            let (east, north) = (
                f64::from(index % 10) - 4.5 + off,
                f64::from(index / 10) - 4.5,
            );
            let rate = if east < 1.0 { 20.0 } else { 12.5 };
            format!(
                "{:.7},{:.7},{rate}\n",
                at(east, north).lat,
                at(east, north).lon
            )
        };
        let text = format!(
            "Latitude,Longitude,Rate\n{}",
            (0..100).map(row).collect::<String>()
        );
        rates(&Scratch::new().write("a.csv", text), &[])
    };
    let stored = read(0.0).unwrap();
    assert_halves(&stored, [20.0, 12.5]);
    assert!(stored.warnings.is_empty(), "{:?}", stored.warnings);
    assert_says(read(0.13).unwrap_err(), &["no regular grid"]);
}

#[test]
fn a_band_is_chosen_by_its_name_which_may_give_its_unit() {
    for layout in ["pixel", "band"] {
        let path = sample(&format!("rasters/products-by-{layout}.tif"));
        let rate = |name| {
            rates(&path, &[("prescription_column", name)]).map(|own| own.rate_l_ha(at(0.0, 0.0)))
        };
        assert_eq!(
            [rate("herbicide"), rate("Fungicide"), rate("2")],
            [Ok(40.0), Ok(18.708), Ok(18.708)]
        );
        assert_says(rate("").unwrap_err(), &["\"Herbicide\", \"Fungicide"]);
    }
}

#[test]
fn a_rasters_metadata_marks_and_classes_are_heeded() {
    let read = |tiff: &Tiff, west: f64, east: f64| {
        let bytes = tiff.bytes(|column, _| if column < 21.0 { west } else { east });
        rates(&Scratch::new().write("rx.tif", bytes), &[])
    };
    let corner = at(-20.0, 20.0);
    let tiff = Tiff::new(
        [40, 40],
        [corner.lon, corner.lat],
        [crate::rasters::SECOND; 2],
    );
    for mark in [-9999.0, 255.0, 65535.0, -3.4e38] {
        let stored = read(&tiff, 20.0, mark).unwrap();
        assert_halves(&stored, [20.0, 0.0]);
        assert_says(&stored.warnings[0], &["taken for no data"]);
    }
    assert_halves(&read(&tiff, 200.0, 255.0).unwrap(), [200.0, 255.0]);
    assert_says(
        read(&tiff, 1.0, 3.0).unwrap_err(),
        &["classes", "--rate-unit"],
    );
    let palette = Tiff {
        photometric: 3,
        ..tiff.clone()
    };
    assert_says(
        read(&palette, 20.0, 30.0).unwrap_err(),
        &["palette", "--rate-unit"],
    );
    let metadata = "<GDALMetadata><Item name='UNITS'>gal/ac</Item></GDALMetadata>";
    let gallons = Tiff {
        texts: vec![(42112, metadata)],
        ..tiff
    };
    assert_halves(&read(&gallons, 2.0, 1.0).unwrap(), [18.708, 9.354]);
}
