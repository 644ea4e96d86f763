//! GeoPackages, made here with SQLite.

use rusqlite::Connection;

use crate::sketch::*;
use crate::support::*;

/// A geometry of this type that lists these items, least byte first.
fn wkb(kind: u32, items: &[Vec<u8>]) -> Vec<u8> {
    [&[1], &kind.to_le_bytes()[..], &list(items)].concat()
}

fn list(items: &[Vec<u8>]) -> Vec<u8> {
    [(items.len() as u32).to_le_bytes().to_vec(), items.concat()].concat()
}

fn numbers(all: &[f64]) -> Vec<u8> {
    all.iter().flat_map(|number| number.to_le_bytes()).collect()
}

fn polygon(rings: &[Ring]) -> Vec<u8> {
    let ring = |ring: &Ring| {
        list(
            &ring
                .iter()
                .map(|at| numbers(&[at.lon, at.lat]))
                .collect::<Vec<_>>(),
        )
    };
    wkb(3, &rings.iter().map(ring).collect::<Vec<_>>())
}

/// Each layer is a name, an EPSG code and one geometry. `sql` runs last.
fn geopackage(layers: &[(&str, i32, Vec<u8>)], sql: &str) -> Vec<u8> {
    let scratch = Scratch::new();
    let database = Connection::open(scratch.path("a")).unwrap();
    let run = |sql: &str| database.execute_batch(sql).unwrap();
    run("PRAGMA synchronous = OFF; PRAGMA page_size = 512;
        CREATE TABLE gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id, definition);
        CREATE TABLE gpkg_geometry_columns (table_name, column_name, srs_id);");
    for ((name, code, geometry), id) in layers.iter().zip(100..) {
        run(&format!(
            "INSERT INTO gpkg_spatial_ref_sys VALUES ({id}, 'EPSG', {code}, 'undefined');
            INSERT INTO gpkg_geometry_columns VALUES ('{name}', 'shape', {id});
            CREATE TABLE '{name}' (fid INTEGER PRIMARY KEY, shape BLOB, Name TEXT);"
        ));
        // The header says that an envelope of four numbers follows.
        let blob = [b"GP\0\x03\0\0\0\0", &[0; 32][..], geometry].concat();
        let insert = format!("INSERT INTO '{name}' VALUES (1, ?1, 'Wiese')");
        database.execute(&insert, [blob]).unwrap();
    }
    run(sql);
    drop(database);
    std::fs::read(scratch.path("a")).unwrap()
}

#[test]
fn a_layer_of_buildings_gives_obstacles_with_their_heights() {
    let layers = [
        ("fields", 4326, polygon(&[meadow()])),
        ("buildings", 4326, polygon(&[yard()])),
    ];
    let sql = "ALTER TABLE buildings ADD height REAL DEFAULT 7.5";
    let (field, _) = read_ha(geopackage(&layers, sql), 6.0);
    let heights_m = Vec::from_iter(field.obstacles.iter().map(|it| it.height_m));
    assert_eq!(heights_m, [Some(7.5)]);
}

pub fn meadow_package() -> Vec<u8> {
    geopackage(&[("my `fields`", 4326, polygon(&[meadow()]))], "")
}

#[test]
fn a_layer_is_read_with_its_names_also_in_a_zip() {
    assert_eq!(assert_is_the_meadow(meadow_package()).name, "Wiese");
    assert_is_the_meadow(zip_of(&[("data/fields.gpkg", &meadow_package())]));
    let logged = geopackage(
        &[("a", 4326, polygon(&[meadow()]))],
        "PRAGMA journal_mode = WAL",
    );
    assert_is_the_meadow(logged);
}

#[test]
fn every_layer_is_read_and_its_name_may_mark_zones() {
    let parts = wkb(6, &[polygon(&[meadow(), pond()]), polygon(&[yard()])]);
    let layers = [
        ("parcels", 4258, parts),
        ("no_fly_zones", 4326, polygon(&[pond()])),
    ];
    assert_eq!(read_ha(geopackage(&layers, ""), 6.8).0.no_fly.len(), 1);
}

#[test]
fn heights_either_byte_order_and_arcs_are_read() {
    let mut big = [&[0], &1003_u32.to_be_bytes()[..], &[0, 0, 0, 1, 0, 0, 0, 4]].concat();
    big.extend(
        meadow()
            .iter()
            .flat_map(|at| [at.lon, at.lat, 410.0])
            .flat_map(f64::to_be_bytes),
    );
    assert_is_the_meadow(geopackage(&[("a", 4326, big)], ""));

    let utm = |points: &[(f64, f64)]| -> Vec<_> {
        (points
            .iter()
            .map(|(x, y)| numbers(&[500_000.0 + x, 5_200_000.0 + y])))
        .collect()
    };
    let arc = wkb(8, &utm(&[(100.0, 0.0), (0.0, 100.0), (-100.0, 0.0)]));
    let chord = wkb(2, &utm(&[(-100.0, 0.0), (100.0, 0.0)]));
    let half_pivot = wkb(12, &[wkb(10, &[wkb(9, &[arc, chord])])]);
    read_ha(
        geopackage(&[("a", 25832, half_pivot)], ""),
        std::f64::consts::FRAC_PI_2,
    );
}

#[test]
fn views_empty_rows_and_a_missing_system_are_named() {
    let sql = "INSERT INTO a VALUES (2, NULL, 'Lost');
        CREATE VIEW endless AS WITH RECURSIVE r(shape) AS (SELECT 1 UNION ALL SELECT 1 FROM r) SELECT * FROM r;
        INSERT INTO gpkg_geometry_columns VALUES ('endless', 'shape', 100);";
    let (_, warnings) = read_ha(geopackage(&[("a", -1, polygon(&[meadow()]))], sql), 6.0);
    assert_says(
        warnings,
        &["\"Lost\"", "\"endless\" is a view", "no coordinate system"],
    );
}

#[test]
fn damage_is_refused_by_its_cause() {
    let of = |geometry| geopackage(&[("a", 4326, geometry)], "");
    let deep = (0..100).fold(polygon(&[meadow()]), |inner, _| wkb(7, &[inner]));
    for (bytes, cause) in [
        (of(b"\x01\x03\0\0\0\xff\xff\xff\xff".into()), "cut short"),
        (of(deep), "64 levels"),
        (of(wkb(16, &[])), "type 16"),
        (meadow_package()[..700].into(), "damaged"),
        (
            geopackage(&[], "DROP TABLE gpkg_geometry_columns"),
            "no GeoPackage",
        ),
    ] {
        assert_says(refusal(bytes), &[cause]);
    }
}
