//! Excel workbooks, made here from their XML parts.

use crate::sketch::*;
use crate::support::*;

/// Rows of cells parted by `|`, from B3 on.
fn sheet(text: &str) -> String {
    let row = |(line, number): (&str, u32)| {
        let cell = |(value, column): (&str, char)| match value.parse::<f64>() {
            Ok(_) => format!(r#"<c r="{column}{number}"><v>{value}</v></c>"#),
            _ => format!(r#"<c r="{column}{number}" t="inlineStr"><is><t>{value}</t></is></c>"#),
        };
        let cells: String = line.split('|').zip('B'..).map(cell).collect();
        format!(r#"<row r="{number}">{cells}</row>"#)
    };
    text.lines().zip(3..).map(row).collect()
}

/// Each sheet is its attributes and its rows.
fn workbook(sheets: &[(&str, String)]) -> Vec<u8> {
    const TYPES: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |id: usize, kind, target: &str| {
        format!(r#"<Relationship Id="r{id}" Type="{TYPES}/{kind}" Target="{target}"/>"#)
    };
    let (mut files, mut listed, mut links) = (Vec::new(), String::new(), String::new());
    for ((attributes, rows), id) in sheets.iter().zip(1..) {
        listed += &format!(r#"<sheet {attributes} sheetId="{id}" r:id="r{id}"/>"#);
        links += &link(id, "worksheet", &format!("worksheets/{id}.xml"));
        let xml = format!("<worksheet><sheetData>{rows}</sheetData></worksheet>");
        files.push((format!("xl/worksheets/{id}.xml"), xml.into()));
    }
    let all = |links| format!("<Relationships>{links}</Relationships>").into();
    let book = format!(r#"<workbook xmlns:r="{TYPES}"><sheets>{listed}</sheets></workbook>"#);
    files.push(("xl/workbook.xml".into(), book.into()));
    files.push(("xl/_rels/workbook.xml.rels".into(), all(links)));
    files.push((
        "_rels/.rels".into(),
        all(link(1, "officeDocument", "xl/workbook.xml")),
    ));
    zipped(&files)
}

fn corners(ring: &Ring) -> String {
    each(ring, "\n", |lat, lon| format!("{lat}|{lon}"))
}

fn titled(ring: &Ring) -> String {
    sheet(&format!(
        "Survey of May\n\nLatitude|Longitude\n{}",
        corners(ring)
    ))
}

pub fn meadow_workbook() -> Vec<u8> {
    workbook(&[(r#"name="Sheet1""#, titled(&meadow()))])
}

#[test]
fn a_sheet_is_read_like_a_csv_also_in_a_zip() {
    assert_is_the_meadow(meadow_workbook());
    assert_is_the_meadow(zip_of(&[("corners.xlsx", &meadow_workbook())]));
    let points = each(&meadow(), ", ", |lat, lon| format!("{lon} {lat}"));
    for text in [
        format!("Breite|Länge\n{}", corners(&meadow()).replace('.', ",")),
        format!("name|WKT\n\"Top\" field|POLYGON(({points}))"),
    ] {
        assert_is_the_meadow(workbook(&[(r#"name="A""#, sheet(&text))]));
    }
    let two = format!("lat|lon\n{}\n\n{}", corners(&meadow()), corners(&yard()));
    read_ha(workbook(&[(r#"name="A""#, sheet(&two))]), 7.0);
}

#[test]
fn each_sheet_is_a_field_a_zone_or_named_as_unread() {
    let bytes = workbook(&[
        (r#"name="Prices""#, sheet("1.5|2.5\n3.5|2.5\n1.5|4.5")),
        (r#"name="Meadow""#, titled(&meadow())),
        (r#"name="Yard""#, titled(&yard())),
        (r#"name="No-fly""#, titled(&pond())),
        (r#"name="Old" state="hidden""#, titled(&yard())),
    ]);
    let (field, warnings) = read_ha(&bytes, 7.0);
    assert_eq!(field.no_fly.len(), 1);
    assert_says(warnings, &["\"Prices\"", "\"Old\" is hidden"]);
    let (yard, _) = read_as("f", bytes, &[("field_feature", "Yard")]).unwrap();
    assert_near(area_ha(&yard.plots[0].boundary), 1.0, 0.002);
}

#[test]
fn a_cell_in_the_last_corner_of_the_grid_costs_nothing() {
    let far = r#"<row r="900000"><c r="XFD900000"><v>1</v></c></row>"#;
    read_ha(workbook(&[(r#"name="A""#, titled(&meadow()) + far)]), 6.0);
}

#[test]
fn a_refusal_names_the_sheet_and_the_row() {
    let damaged = sheet("lat|lon\n47.1|8.1\n47.2|x\n47.3|8.2");
    assert_says(
        refusal(workbook(&[(r#"name="A""#, damaged)])),
        &["\"A\"", "line 5"],
    );
    assert_says(
        refusal(workbook(&[(r#"name="A""#, sheet("Notes"))])),
        &["no coordinates"],
    );
    assert_says(
        refusal(workbook(&[(r#"name="A""#, " ".repeat(33_000_000))])),
        &["32 MB"],
    );
    assert_says(refusal(b"\xd0\xcf\x11\xe0\xa1\xb1"), &[".xlsx"]);
}

/// Damage to the zip stops at its checksum, so this damages the XML within.
#[test]
fn a_damaged_sheet_is_read_or_refused_without_a_panic() {
    let is_refused = |&seed: &u64| {
        let rows = crate::damage::damaged(titled(&meadow()).as_bytes(), seed);
        let rows = String::from_utf8_lossy(&rows).into_owned();
        read_as("f", workbook(&[(r#"name="A""#, rows)]), &[]).is_err()
    };
    assert!((0..400).filter(is_refused).count() > 0);
}
