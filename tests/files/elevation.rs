//! Elevation from .asc and .hgt files and from sets of tiles, and how much of it is kept.

use std::path::Path;

use field_coverage::{Field, LatLon, Settings};

use crate::geotiff::{assert_hill, hill};
use crate::rasters::{CENTRE, SECOND, Tiff, add_to, at, ground, square_at};
use crate::support::{Scratch, assert_says, sample, settings, zipped};

pub fn ascii_hill() -> String {
    let LatLon { lat, lon, .. } = at(-20.5, -20.5);
    let row = |row| {
        (0..41)
            .map(|column| format!("{:.1} ", hill(column.into(), row)))
            .collect::<String>()
    };
    let rows: String = (0..41).map(|number| row(number.into()) + "\n").collect();
    format!(
        "ncols 41\nnrows 41\nxllcorner {lon}\nyllcorner {lat}\ncellsize {SECOND}\nNODATA_value -1\n{rows}"
    )
}

#[test]
fn an_ascii_grid_is_read_however_it_was_saved() {
    let (text, scratch) = (ascii_hill(), Scratch::new());
    let (corner, centre) = (at(-20.5, 0.0).lon, at(-20.0, 0.0).lon);
    for variant in [
        text.clone(),
        format!(
            "\u{feff}{}\u{1a}",
            text.to_uppercase().replace('\n', "\r\n")
        ),
        text.replace('.', ",").replace(' ', "\t"),
        text.replace(" \n", " "),
        text.replace(
            &format!("xllcorner {corner}"),
            &format!("xllcenter {centre}"),
        ),
        text.replace("cellsize", &format!("dx {SECOND}\ndy")),
    ] {
        assert_hill(
            &ground(&scratch.write("hill.txt", variant), &[]).unwrap(),
            1.0,
        );
    }
    let prj = "Projection GEOGRAPHIC\nDatum WGS84\nZunits FEET\nUnits DD\n";
    let files = [
        ("a/hill.asc".into(), text.into()),
        ("a/hill.prj".into(), prj.into()),
    ];
    assert_hill(
        &ground(&scratch.write("hill.zip", zipped(&files)), &[]).unwrap(),
        0.3048,
    );
}

#[test]
fn an_ascii_grid_that_lacks_a_number_is_refused() {
    let text = ascii_hill();
    let refusal = |text: &str| ground(&Scratch::new().write("a.asc", text), &[]).unwrap_err();
    assert_says(
        refusal(&text.replace(" 297.0 300.0 ", " 300.0 ")),
        &["line 28", "not 41 numbers"],
    );
    assert_says(
        refusal(&text.replace(" 297.0 300.0 ", " 297.0 3OO ")),
        &["line 27", "\"3OO\" is no number"],
    );
    assert_says(refusal(&text[..text.len() - 50]), &["cut short in row 41"]);
    assert_says(
        refusal(&text.replace("ncols 41", "ncols 40")),
        &["more than the header's"],
    );
    assert_says(refusal(&text.replace("cellsize", "dx")), &["no cellsize"]);
}

/// A plane that rises a metre for each node east, and two for each node north.
fn srtm_tile(west: i16, south: i16) -> Vec<u8> {
    let row = |row: i16| {
        (0..1201).map(move |column| (west * 1200 + column) + 2 * (south * 1200 + 1200 - row) + 4000)
    };
    (0..1201).flat_map(row).flat_map(i16::to_be_bytes).collect()
}

#[test]
fn srtm_tiles_join_at_their_corner_zipped_or_not() {
    let scratch = Scratch::new();
    scratch.write("set/N50E009.hgt", srtm_tile(0, 0));
    scratch.write("set/n50e008.HGT", srtm_tile(-1, 0));
    scratch.write("set/N49E008.hgt", srtm_tile(-1, -1));
    scratch.write(
        "set/N49E009.SRTMGL3.hgt.zip",
        zipped(&[("N49E009.hgt".into(), srtm_tile(0, -1))]),
    );
    scratch.write("set/readme.txt", "four tiles");
    let stored = ground(&scratch.path("set"), &[]).unwrap();
    for (east, north) in [(1.0, 1.0), (-1.0, 40.0), (-50.0, -1.0), (70.0, -20.0)] {
        assert!(
            (stored.height_m(at(east, north)) - (4000.0 + (east + 2.0 * north) / 3.0)).abs() < 0.01
        );
    }
    let southern = scratch.write("S12W046.hgt", srtm_tile(0, 0));
    let middle = LatLon::new(-11.5, -45.5);
    let stored = add_to(square_at(middle), "dem_file", &southern, &[]).unwrap();
    assert!((stored.height_m(middle) - 5800.0).abs() < 0.01);
    assert_says(
        ground(&southern, &[]).unwrap_err(),
        &["does not reach", "-11.0000000, -46.0000000"],
    );
    assert_says(
        ground(&scratch.write("hill.hgt", srtm_tile(0, 0)), &[]).unwrap_err(),
        &["N37E011"],
    );
    assert_says(
        ground(&scratch.write("N50E009.hgt", [0; 800]), &[]).unwrap_err(),
        &["cut short"],
    );
}

/// Nodes from this one on, so many seconds apart along a row.
fn tile(
    east: f64,
    north: f64,
    size: [usize; 2],
    width: f64,
    height_m: impl Fn(f64, f64) -> f64,
) -> Vec<u8> {
    let corner = at(east - width / 2.0, north + 0.5);
    let tiff = Tiff::new(size, [corner.lon, corner.lat], [width * SECOND, SECOND]);
    tiff.bytes(|column, row| height_m(east + column * width, north - row))
}

#[test]
fn tiles_that_share_no_edge_leave_no_seam() {
    let (scratch, height_m) = (Scratch::new(), |east, north| {
        hill(20.0 + east, 20.0 - north)
    });
    let paths = [(-20.0, 20.0), (0.0, 20.0), (-20.0, 0.0), (0.0, 0.0)].map(|(east, north)| {
        let path = scratch.write(
            &format!("a,b/{east}_{north}/dem.tif"),
            tile(east, north, [20, 20], 1.0, height_m),
        );
        path.to_str().unwrap().to_owned()
    });
    scratch.write(
        "a,b/0_0/photo.tif",
        Tiff {
            photometric: 2,
            ..Tiff::round_centre()
        }
        .bytes(hill),
    );
    let stored = ground(&scratch.path("a,b"), &[]).unwrap();
    assert_hill(&stored, 1.0);
    assert_says(&stored.warnings[0], &["photo.tif", "was not read"]);
    assert_hill(&ground(Path::new(&paths.join("\n")), &[]).unwrap(), 1.0);

    let halves = [-20.0, 0.0].map(|east| {
        scratch.write(
            &format!("{east}.tif"),
            tile(east, 20.0, [20, 40], 1.0, height_m),
        )
    });
    let list = format!("{}, {}", halves[0].display(), halves[1].display());
    assert_hill(&ground(Path::new(&list), &[]).unwrap(), 1.0);
}

#[test]
fn tiles_with_fewer_columns_keep_their_peaks() {
    let (scratch, peak) = (Scratch::new(), at(1.5, 3.0));
    let height_m = |east, north| {
        if (east, north) == (1.5, 3.0) {
            150.0
        } else {
            100.0 + east
        }
    };
    scratch.write("set/north.tif", tile(-30.0, 20.0, [40, 20], 1.5, height_m));
    scratch.write("set/south.tif", tile(-30.0, 0.0, [60, 20], 1.0, height_m));
    let stored = ground(&scratch.path("set"), &[]).unwrap();
    assert!(stored.height_m(peak) > 149.99 && stored.warnings.is_empty());
    for north in [-3.0, 0.5, 6.0] {
        assert!((stored.height_m(at(-5.3, north)) - 94.7).abs() < 0.011);
    }
}

#[test]
fn of_two_models_of_one_place_the_higher_is_taken_with_a_warning() {
    let scratch = Scratch::new();
    scratch.write("set/dsm.tif", Tiff::round_centre().bytes(hill));
    scratch.write(
        "set/dtm.tif",
        Tiff::round_centre().bytes(|column, row| hill(column, row) - 12.0),
    );
    let stored = ground(&scratch.path("set"), &[]).unwrap();
    assert_hill(&stored, 1.0);
    assert_says(&stored.warnings[0], &["differ by up to 12.0 m"]);
}

#[test]
fn a_fine_grid_is_pooled_between_bounds_that_keep_a_mast_a_pit_and_a_gap() {
    // The larger is too large to hold, and is read twice.
    for side in [1001, 3601] {
        let (middle, cell) = ((side / 2) as f64, 10.0 / side as f64);
        let corner = at(-5.0, 5.0);
        let tiff = Tiff::new([side; 2], [corner.lon, corner.lat], [cell * SECOND; 2]);
        let bytes = Tiff {
            chunk: [256, 256],
            ..tiff
        }
        .bytes(|column, row| match (column - middle, row - middle) {
            (1.0, 1.0) => 230.0,
            (101.0, 1.0) => 150.0,
            (-101.0, 1.0) => f64::NAN,
            (east, south) => 200.0 + (8.0 * east + 5.0 * south) * cell,
        });
        let stored = ground(&Scratch::new().write("lidar.tif", bytes), &[]).unwrap();
        let bounds_m =
            |position| ["lowest", "highest"].map(|bound| stored.bound_m(bound, position));
        let rows = stored.json["terrain"]["highest"].as_array().unwrap().len();
        assert!((500..=600).contains(&rows), "{rows}");
        assert!(bounds_m(at(cell, -cell))[1] >= 229.999);
        assert!(bounds_m(at(101.0 * cell, -cell))[0] <= 150.001);
        // A gap of one cell is bridged in a grid that is held whole.
        let is_gap = bounds_m(at(-101.0 * cell, -cell)).map(f64::is_nan);
        assert_eq!(is_gap, [side == 3601; 2]);
        let [lowest_m, highest_m] = bounds_m(at(2.0, 3.0));
        assert!(lowest_m <= 201.001 && highest_m >= 200.999 && highest_m - lowest_m < 0.021);
    }
}

#[test]
fn only_the_ground_round_the_plots_homes_and_touching_zones_is_kept() {
    let scratch = Scratch::new();
    let path = scratch.write("wide.tif", tile(-500.0, 10.0, [1000, 20], 1.0, |_, _| 5.0));
    let columns = |field, keys| {
        let stored = add_to(field, "dem_file", &path, keys).unwrap();
        stored.json["terrain"]["highest"][0]
            .as_str()
            .unwrap()
            .split(' ')
            .count()
    };
    let with_zone = |west| {
        let mut field = square_at(CENTRE);
        field
            .no_fly
            .push(vec![at(west, 0.0), at(54.0, 0.0), at(54.0, 2.0)]);
        field
    };
    // Sixty cells of 30.9 m are 93 seconds of longitude.
    let plain = columns(square_at(CENTRE), &[]);
    assert!((195..=201).contains(&plain), "{plain}");
    assert_eq!(columns(with_zone(20.0), &[]), plain);
    assert!(columns(with_zone(2.0), &[]).abs_diff(plain + 50) <= 1);
    let home = [("uavs.a.home.lat", "50"), ("uavs.a.home.lon", "8.95")];
    assert!(columns(square_at(CENTRE), &home).abs_diff(plain + 176) <= 1);
}

#[test]
fn reading_a_field_adds_its_ground_and_no_file_clears_it() {
    let plain = crate::support::farm();
    let LatLon { lat, lon, .. } = plain.plots[0].boundary[0];
    let bytes = Tiff::new([41, 41], [lon - 0.02, lat + 0.02], [0.001; 2]).bytes(hill);
    let scratch = Scratch::new();
    let path = scratch.write("a.tif", bytes);
    let keys = settings(&[("dem_file", path.to_str().unwrap())]);
    let read = || Field::read(sample("farm.geojson"), &keys).unwrap().0;
    let mut field = read();
    assert!(field != plain && field == read());
    assert!(
        field
            .add_files(&settings(&[("dem_file", "missing.tif")]))
            .is_err()
            && field == read()
    );
    field.add_files(&Settings::default()).unwrap();
    assert_eq!(field, plain);
}
