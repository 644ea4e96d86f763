//! GML, as WFS services give it.

use std::f64::consts::PI;

use field_coverage::LatLon;

use crate::sketch::*;
use crate::support::*;

fn response(features: &[(&str, String)]) -> String {
    let member = |(kind, geometry): &(&str, String)| {
        format!(
            "<wfs:member><a:{kind}><a:NAME>Wiese</a:NAME><a:geom>{geometry}</a:geom></a:{kind}></wfs:member>"
        )
    };
    let members: String = features.iter().map(member).collect();
    format!(
        r#"<wfs:FeatureCollection xmlns:wfs="w" xmlns:a="a" xmlns:xlink="x" xmlns="http://www.opengis.net/gml/3.2">{members}</wfs:FeatureCollection>"#
    )
}

fn polygon(system: &str, ring: &str) -> String {
    format!(r#"<Polygon srsName="{system}"><exterior>{ring}</exterior></Polygon>"#)
}

fn north_first(ring: &[LatLon]) -> String {
    let numbers = each(ring, " ", |lat, lon| format!("{lat} {lon}"));
    format!("<LinearRing><posList>{numbers}</posList></LinearRing>")
}

const URN: &str = "urn:ogc:def:crs:EPSG::4258";

pub fn meadow_response() -> String {
    response(&[("Parcel", polygon(URN, &north_first(&meadow())))])
}

#[test]
fn the_spellings_of_a_ring_give_the_same_field() {
    let ring = |between, write: fn(f64, f64) -> String| each(&meadow(), between, write);
    let patch = format!(
        "<PolygonPatch><exterior>{}</exterior></PolygonPatch>",
        north_first(&meadow())
    );
    let (first, rest) = (
        north_first(&meadow()[..2]),
        north_first(&[meadow()[3], meadow()[2]]),
    );
    let with_heights = ring(" ", |lat, lon| format!("{lat} {lon} 410"));
    let tuples = ring("\n", |lat, lon| format!("{lon},{lat},0"));
    for geometry in [
        polygon(URN, &north_first(&meadow())),
        polygon(
            URN,
            &format!(r#"<posList srsDimension="3">{with_heights}</posList>"#),
        ),
        polygon(URN, &ring("", |lat, lon| format!("<pos>{lat} {lon}</pos>"))),
        polygon(
            URN,
            &format!(
                r#"<Ring>{first}<OrientableCurve orientation="-">{rest}</OrientableCurve></Ring>"#
            ),
        ),
        polygon(
            "urn:ogc:def:crs:OGC:1.3:CRS84",
            &format!("<coordinates>{tuples}</coordinates>"),
        )
        .replace("exterior", "outerBoundaryIs"),
        format!(
            r#"<MultiSurface srsName="http://www.opengis.net/def/crs/EPSG/0/4326"><surfaceMember>
            <Surface><patches>{patch}</patches></Surface></surfaceMember></MultiSurface>"#
        ),
    ] {
        let text = response(&[("Parcel", geometry)]);
        assert_eq!(assert_is_the_meadow(&text).name, "Wiese");
        assert_is_the_meadow(zip_of(&[
            ("a.gml", text.as_bytes()),
            ("a.xsd", b"<schema/>"),
        ]));
    }
}

#[test]
fn the_name_of_the_system_gives_the_order_of_the_axes() {
    let corner = |system, pairs: &str| {
        let text = response(&[(
            "Parcel",
            polygon(system, &format!("<posList>{pairs}</posList>")),
        )]);
        let (field, warnings) = read_as("f", text, &[]).unwrap();
        (field.plots[0].boundary[0], warnings.concat())
    };
    // The false origin of the European grid is at 52° N, 10° E, and its northing comes first.
    let north = "3210000 4321000 3210050 4321050 3210090 4321000";
    let east = "4321000 3210000 4321050 3210050 4321000 3210090";
    let (official, short) = (
        corner("urn:ogc:def:crs:EPSG::3035", north),
        corner("EPSG:3035", east),
    );
    assert!(distance_m(official.0, LatLon::new(52.0, 10.0)) < 0.01);
    assert_eq!((official.0, official.1.as_str()), (short.0, ""));
    assert_says(short.1, &["--axes"]);
    for system in [
        "urn:adv:crs:ETRS89_UTM32*DE_DHHN92_NH",
        "urn:ogc:def:crs,crs:EPSG::25832,crs:EPSG::5783",
    ] {
        assert_eq!(
            corner(system, "500000 5200000 500050 5200050 500000 5200090")
                .0
                .lon,
            9.0
        );
    }
}

#[test]
fn holes_zones_arcs_and_missing_pages_are_read() {
    let hole = format!("<interior>{}</interior></Polygon>", north_first(&pond()));
    let text = response(&[
        (
            "Parcel",
            polygon(URN, &north_first(&meadow())).replace("</Polygon>", &hole),
        ),
        ("NoFlyZone", polygon(URN, &north_first(&yard()))),
    ]);
    let page = text.replacen(' ', r#" numberMatched="9" numberReturned="2" "#, 1);
    let (field, warnings) = read_ha(page, 5.8);
    assert_eq!(field.no_fly.len(), 1);
    assert_says(warnings, &["more features"]);

    let three = "<posList>499900 5200000 500000 5200100 500100 5200000</posList>";
    for (curve, area_ha) in [("Arc", PI / 2.0), ("Circle", PI)] {
        let ring = format!(
            "<Ring><curveMember><Curve><segments><{curve}>{three}</{curve}></segments></Curve></curveMember></Ring>"
        );
        read_ha(
            response(&[("Pivot", polygon("EPSG:25832", &ring))]),
            area_ha,
        );
    }
}

#[test]
fn what_cannot_be_read_is_refused_by_its_cause() {
    let with = |ring| response(&[("Parcel", polygon(URN, ring))]);
    for (text, cause) in [
        (with("<posList>47 8 47.1 8 47</posList>"), "5 numbers"),
        (with("<posList>47 8 47.1 B</posList>"), "\"B\""),
        (
            with(r##"<Ring><curveMember xlink:href="#c"/></Ring>"##),
            "not followed",
        ),
        (with("<Ring><Bezier/></Ring>"), "Bezier"),
        (meadow_response().replace("srsName", "a"), "--axes"),
        (response(&[]), "empty"),
        ("<ExceptionReport/>".into(), "error report"),
    ] {
        assert_says(refusal(text), &[cause]);
    }
}

#[test]
fn a_system_with_heights_has_the_axes_of_its_horizontal_part() {
    let degrees = "58 14 9 58 14.002 9 58.002 14.002 9 58 14 9";
    let north_first = "6430000 440000 9 6430000 440200 9 6430200 440200 9 6430000 440000 9";
    let east_first = "440000 6430000 9 440200 6430000 9 440200 6430200 9 440000 6430000 9";
    for (code, horizontal, numbers) in [
        (4979, 4326, degrees),
        (4937, 4258, degrees),
        (5845, 3006, north_first),
        (5555, 25832, east_first),
    ] {
        let [own, flat] = [code, horizontal].map(|code| {
            let ring =
                format!("<LinearRing><posList srsDimension='3'>{numbers}</posList></LinearRing>");
            let geometry = polygon(&format!("urn:ogc:def:crs:EPSG::{code}"), &ring);
            read(response(&[("Parcel", geometry)])).plots[0].boundary[0]
        });
        assert!(
            distance_m(own, flat) < 0.01 && (own.lat - 58.0).abs() < 0.1,
            "{code}"
        );
    }
}
