//! Corners from spreadsheets.

use field_coverage::LatLon;

use crate::sketch::*;
use crate::support::*;

/// Mühle's corners, each written by `row` from its number, latitude and longitude.
fn table(header: &str, row: impl Fn(usize, f64, f64) -> String) -> String {
    let corners = farm().plots.remove(1).boundary.into_iter().zip(1..);
    let rows = corners.map(|(at, number)| row(number, at.lat, at.lon) + "\n");
    format!("{header}\n{}", rows.collect::<String>())
}

fn plain(header: &str) -> String {
    table(header, |_, lat, lon| format!("{lat},{lon}"))
}

#[test]
fn spreadsheets_of_all_kinds_give_the_same_corners() {
    let commas = |text: String| text.replace('.', ",");
    for text in [
        plain("lat,lon"),
        plain("#Latitude (°), Longitude (°)"),
        plain("Latitude and longitude of the mill, 2026\n,\n\nGPS_LAT,GPS_LNG") + ",\nTotal,4\n",
        table("X\tY\tZ", |_, lat, lon| format!("{lon}\t{lat}\t12.5")),
        table("name,y,x", |number, lat, lon| {
            format!("P{number},{lat},{lon}")
        }),
        table("Feld Mühle;;\nNr;Breite;Länge", |number, lat, lon| {
            commas(format!("{number};{lat};{lon}"))
        }),
        table("\"lon\",\"lat\"", |_, lat, lon| {
            format!(
                "\"{}\",\"{}\"",
                commas(lon.to_string()),
                commas(lat.to_string())
            )
        }),
        table("#saved by Mission Planner", |_, lat, lon| {
            commas(format!("{lat}  {lon}"))
        }),
        table("", |number, lat, lon| format!("{number},{lon}E,{lat}N")),
        table("", |_, lat, lon| format!("{lat},N,{lon},E")),
        table("", |_, lat, lon| {
            format!(
                "54°30'{:.2}\"N;9°{:.3}'E",
                (lat - 54.5) * 3600.0,
                (lon - 9.0) * 60.0
            )
        }),
    ] {
        assert_eq!(read(&text).plots, farm().plots[1..], "{text}");
    }
}

#[test]
fn a_hemisphere_in_its_own_cell_counts() {
    let field = read(table("lat,ns,lon,ew", |_, lat, lon| {
        format!("{lat},S,{lon},W")
    }));
    assert!(
        field.plots[0]
            .boundary
            .contains(&LatLon::new(-54.5003, -9.5051))
    );
}

#[test]
fn untitled_columns_need_a_flag_unless_only_one_order_fits() {
    assert_says(refusal(plain("")), &["--axes lat-lon", "--axes lon-lat"]);
    for (name, keys) in [("f", &[("field_axes", "lat-lon")][..]), ("f.POLY", &[])] {
        assert_eq!(
            read_as(name, plain(""), keys).unwrap().0.plots,
            farm().plots[1..]
        );
    }
    let far_east = read(table("", |_, lat, lon| format!("{lat},{}", lon + 100.0)));
    assert_eq!(
        far_east.plots[0].boundary[0],
        LatLon::new(54.5003, 109.5051)
    );
}

#[test]
fn a_damaged_corner_is_never_skipped_in_silence() {
    let with = |old, new| plain("lat,lon").replace(old, new);
    assert_says(refusal(with("54.5003", "#REF!")), &["line 2"]);
    assert_says(refusal(with("54.5004,9.5072", "n/a,n/a")), &["line 3"]);
    assert_says(refusal(with(".", ",")), &["line 2", "semicolons"]);
    let (_, warnings) = read_as("f", with("54.5015,9.5052", "n/a,n/a"), &[]).unwrap();
    assert_says(&warnings[0], &["line 5", "skipped"]);
}

#[test]
fn a_plot_may_be_named_on_its_first_row_only() {
    let text = sample_text("corners.csv")
        .replace("\nSüdfeld", "\n")
        .replacen("\n,", "\nSüdfeld,", 1);
    assert_eq!(read(text).plots, read_sample("corners.csv").plots);
}

#[test]
fn spaces_beside_the_commas_lose_no_column() {
    let spaced = sample_text("geometries.csv").replace("WKT,name,role", "WKT , name , role");
    assert_eq!(read(spaced).no_fly, farm().no_fly);
    let untitled = read("54.501, 109.501\n54.502, 109.501\n54.502, 109.503");
    assert_eq!(untitled.plots[0].boundary[0], LatLon::new(54.501, 109.501));
}

#[test]
fn a_misspelt_plot_name_is_refused_by_its_line() {
    let text = sample_text("corners.csv").replacen("Mühle", "Muhle", 1);
    assert_says(refusal(text), &["line 8", "\"Muhle\""]);
}

fn rows(ring: &[LatLon], label: &str) -> String {
    each(ring, "", |lat, lon| format!("{label}{lat},{lon}\n"))
}

#[test]
fn a_hemisphere_in_a_title_or_in_any_column_counts() {
    for (header, row, signs) in [
        ("Lat (°S),Long (°W)", "{lat},{lon}", (-1.0, -1.0)),
        ("latitude_south,longitude_east", "{lat},{lon}", (-1.0, 1.0)),
        ("Latitud Sur,Longitud (ºO)", "{lat},{lon}", (-1.0, -1.0)),
        ("Breite N,Länge O", "{lat},{lon}", (1.0, 1.0)),
        ("N,W", "{lat},{lon}", (1.0, -1.0)),
        ("Lat N,Lon W", "{lat},-{lon}", (1.0, -1.0)),
        ("Lat (N/S),Lon (west negative)", "{lat},{lon}", (1.0, 1.0)),
        (
            "lat_dir,lon_dir,lat,lon",
            "South,west,{lat},{lon}",
            (-1.0, -1.0),
        ),
        ("lat,lon,note,Hemisphere", "{lat},{lon},ok,S", (-1.0, 1.0)),
        ("lat,lon,hemisphere", "{lat},{lon},SW", (-1.0, -1.0)),
        ("", "S,{lat},W,{lon}", (-1.0, -1.0)),
        ("lat,lon,field", "{lat},{lon},West", (1.0, 1.0)),
    ] {
        let text = table(header, |_, lat, lon| {
            row.replace("{lat}", &lat.to_string())
                .replace("{lon}", &lon.to_string())
        });
        let corner = LatLon::new(54.5003 * signs.0, 9.5051 * signs.1);
        assert!(read(&text).plots[0].boundary.contains(&corner), "{text}");
    }
    assert_says(refusal(plain("lat,lon (O)")), &["write E or W"]);
}

#[test]
fn rings_are_parted_by_a_column_a_code_or_their_closing() {
    for (header, outer, inner) in [
        ("field,Ring No,", "A,1,", "A,2,"),
        ("part,", "outer,", "inner,"),
        ("field,role,", "A,outer,", "A,inner,"),
        ("code,", "EDGE,", "POND,"),
        ("field,polygon,", "A,1,", "A,2,"),
    ] {
        read_ha(
            format!(
                "{header}lat,lon\n{}{}",
                rows(&meadow(), outer),
                rows(&pond(), inner)
            ),
            5.8,
        );
    }
    read_ha(
        format!(
            "lat,lon\n{}{}",
            rows(&closed(meadow()), ""),
            rows(&pond(), "")
        ),
        5.8,
    );
    read_ha(
        format!(
            "ring,lat,lon\n{}{}",
            rows(&meadow(), "0,"),
            rows(&yard(), "1,")
        ),
        7.0,
    );
}

#[test]
fn a_name_typed_in_two_ways_is_one_field() {
    let ring = meadow();
    for other in [
        "north field,",
        "NORTH  FIELD ,",
        "NorthField,",
        "north_field,",
    ] {
        let text = format!(
            "field,lat,lon\n{}{}",
            rows(&ring[..2], "North Field,"),
            rows(&ring[2..], other)
        );
        assert_eq!(assert_is_the_meadow(text).name, "North Field");
    }
    let (composed, decomposed) = (rows(&ring[..2], "Pré,"), rows(&ring[2..], "Pre\u{301},"));
    assert_is_the_meadow(format!("field,lat,lon\n{composed}{decomposed}"));
    let two = format!(
        "field,lat,lon\n{}{}",
        rows(&ring, "1-2,"),
        rows(&yard(), "12,")
    );
    read_ha(two, 7.0);
}

#[test]
fn a_blank_line_parts_two_plots_but_not_one() {
    for blank in ["\n", ",\n", " \n\n"] {
        let text = format!(
            "lat,lon\n{}{blank}{}",
            rows(&meadow(), ""),
            rows(&yard(), "")
        );
        let (field, warnings) = read_ha(text, 7.0);
        assert_eq!(field.plots.len(), 2);
        assert_says(warnings, &["blank line"]);
    }
    let ring = meadow();
    assert_is_the_meadow(format!(
        "lat,lon\n{}\n{}",
        rows(&ring[..1], ""),
        rows(&ring[1..], "")
    ));
}

#[test]
fn a_control_point_among_the_corners_is_left_out() {
    let ring = meadow();
    for (header, corner, stray) in [
        ("code,", "FENCE,", "BM1,"),
        ("name,", "Top,", "Base station,"),
        ("field,note,", "Top,,", "Top,Benchmark,"),
    ] {
        let rows = [
            rows(&ring[..2], corner),
            rows(&[at(90.0, 90.0)], stray),
            rows(&ring[2..], corner),
        ];
        let (_, warnings) = read_ha(format!("{header}lat,lon\n{}", rows.concat()), 6.0);
        assert_says(warnings, &["line 4", "row", "left out"]);
    }
    read_ha(
        format!(
            "field,lat,lon\n{}{}",
            rows(&ring, "Top,"),
            rows(&yard(), "Base,")
        ),
        7.0,
    );
}

#[test]
fn a_row_that_is_unlike_the_corners_is_named() {
    for (header, corner, stray, place, how) in [
        ("code,", "EDGE,", "PUMP,", at(-9.0, 90.0), "labelled"),
        ("", "", "", at(90.0, 90.0), "inside"),
        ("", "", "", at(-4000.0, 90.0), "far"),
    ] {
        let text = format!(
            "{header}lat,lon\n{}{}",
            rows(&meadow(), corner),
            rows(&[place], stray)
        );
        assert_says(
            &read_as("f", text, &[]).unwrap().1[0],
            &["line 6", "row", how],
        );
    }
}

#[test]
fn such_a_row_is_left_out_if_it_alone_tangles_the_boundary() {
    let (corners, pump) = (rows(&meadow(), "EDGE,"), rows(&[at(350.0, 90.0)], "PUMP,"));
    let (_, warnings) = read_ha(format!("code,lat,lon\n{corners}{pump}"), 6.0);
    assert_says(warnings, &["line 6", "left out"]);
}
