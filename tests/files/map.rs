//! `map.svg` shows what a pilot checks, and users' text cannot break it.

use field_coverage::{Plan, Settings};
use roxmltree::{Document, Node};

use crate::output::plan_for;
use crate::support::*;

fn part<'a>(map: &'a Document, id: &str) -> Node<'a, 'a> {
    let found = map
        .descendants()
        .find(|node| node.attribute("id") == Some(id));
    found.unwrap_or_else(|| panic!("the map has no {id}"))
}

fn words(node: Node) -> String {
    node.descendants()
        .filter(Node::is_text)
        .filter_map(|text| text.text())
        .collect()
}

/// The straight lines in a layer.
fn lines(layer: Node) -> Vec<[f64; 4]> {
    let path = layer.first_child().unwrap();
    let numbers = path.attribute("d").unwrap().split(['M', 'L', ' ']).skip(1);
    let numbers: Vec<f64> = numbers.map(|number| number.parse().unwrap()).collect();
    numbers.as_chunks().0.to_vec()
}

#[test]
fn a_replanned_map_has_every_layer() {
    let svg = Plan::read(sample("plan-format-1.json")).unwrap().to_svg();
    let map = Document::parse(&svg).unwrap();
    for id in [
        "field", "holes", "no-fly", "geofence", "homes", "north", "explored",
    ] {
        assert!(
            part(&map, id)
                .descendants()
                .any(|node| node.attribute("d").is_some_and(|d| d.len() > 9)),
            "{id}"
        );
    }
    assert_says(
        words(part(&map, "legend")),
        &["uav2lost", "Revision 2", "last landing at 0:0", "Explored"],
    );
    assert_ne!(
        part(&map, "survey-uav1").attribute("fill"),
        part(&map, "survey-uav3").attribute("fill")
    );
}

#[test]
fn survey_legs_are_drawn_to_the_scale_bar_with_north_up() {
    let plan = plan_for(1);
    let svg = plan.to_svg();
    let map = Document::parse(&svg).unwrap();
    let scale = part(&map, "scale");
    let bar_m: f64 = words(scale).strip_suffix(" m").unwrap().parse().unwrap();
    let bar = scale.first_child().unwrap().attribute("d").unwrap();
    let bar: f64 = bar.split(['H', 'V']).nth(2).unwrap().parse().unwrap();

    let route = part(&map, "survey-uav1");
    let legs = plan.uavs[0].sorties[0].waypoints.array_windows();
    let legs: Vec<_> = legs.filter(|[from, _]| from.survey).collect();
    let drawn = lines(route);
    assert_eq!(drawn.len(), legs.len());
    for ([from, to], [_, from_y, _, to_y]) in legs.into_iter().zip(drawn) {
        assert!(((to.lat - from.lat) * 111_320.0 - (from_y - to_y) * bar_m / bar).abs() < 0.5);
    }
    assert!(!lines(part(&map, "transit-uav1")).is_empty());
    assert!(
        route
            .children()
            .any(|node| node.attribute("class") == Some("arrow"))
    );
}

#[test]
fn thin_ground_is_drawn_until_a_margin_leaves_none() {
    let shows_thin = |margin_m: &str| {
        let keys = [("margin_m", margin_m), ("effort", "0.1")];
        let plan = field_coverage::plan(&read_sample("south.poly"), &settings(&keys)).unwrap();
        let svg = plan.to_svg();
        [r#"id="thin""#, "In fewer than 9 photos"].map(|part| svg.contains(part))
    };
    assert_eq!([shows_thin("0"), shows_thin("50")], [[true; 2], [false; 2]]);
}

#[test]
fn a_name_stays_text() {
    let mut field = farm();
    field.name = "</text>]]>&\"'\0\u{1b}\u{ffff}../x".into();
    let scratch = Scratch::new();
    let plan = field_coverage::plan(&field, &Settings::default()).unwrap();
    plan.write_to(scratch.path("out")).unwrap();
    for name in ["out/map.svg", "out/plan.kml"] {
        let text = std::fs::read_to_string(scratch.path(name)).unwrap();
        assert_says(
            words(Document::parse(&text).unwrap().root()),
            &["</text>]]>&\"'"],
        );
    }
    assert_eq!(scratch.names_in(""), ["out"]);
}

#[test]
fn hills_have_contours_and_a_profile_for_each_sortie() {
    let plan = Plan::read(sample("plan-format-2-hills.json")).unwrap();
    let svg = plan.to_svg();
    let map = Document::parse(&svg).unwrap();
    assert_says(
        words(part(&map, "legend")),
        &["60 m above the ground", "Contours"],
    );
    assert_says(words(part(&map, "relief")), &["140"]);
    let profiles = map
        .descendants()
        .filter(|node| node.attribute("class") == Some("profile"));
    assert_eq!(
        profiles.count(),
        plan.uavs.iter().map(|uav| uav.sorties.len()).sum::<usize>()
    );
}

#[test]
fn spray_is_shown_by_its_rate() {
    let svg = Plan::read(sample("plan-format-2-spraying.json"))
        .unwrap()
        .to_svg();
    let legend = words(part(&Document::parse(&svg).unwrap(), "legend"));
    assert_says(
        &legend,
        &[
            "To spray: 25.0 L/ha",
            "Sprayed: 15.0",
            "May have been sprayed",
            "pump on",
        ],
    );
    assert!(
        !legend.contains("photo") && !legend.contains("camera"),
        "{legend}"
    );
}
