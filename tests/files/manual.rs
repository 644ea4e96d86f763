//! The manual keeps up with the product.

use std::fs;

use field_coverage::Settings;
use serde_json::Value;

use crate::command_line::Shell;
use crate::support::*;

fn page(name: &str) -> String {
    fs::read_to_string(in_project("docs").join(name)).unwrap()
}

#[test]
fn every_key_is_in_the_table_with_its_default_and_no_other() {
    let page = page("configuration.md");
    let rows = page.lines().filter_map(|line| line.strip_prefix("| `"));
    let mut documented: Vec<Vec<&str>> = rows
        .map(|row| {
            row.split('|')
                .map(|cell| cell.trim_matches([' ', '`']))
                .collect()
        })
        .collect();
    for (key, default) in Settings::default().with_fleet(1).unwrap().pairs() {
        let key = key.replace("uavs.uav1.", "uavs.<id>.");
        let row = documented.extract_if(.., |row| row[0] == key).next();
        let row = row.unwrap_or_else(|| panic!("{key} is missing from docs/configuration.md"));
        match default {
            Value::Null => {}
            Value::String(text) => assert_eq!(row[2].replace("none", ""), text, "{key}"),
            Value::Number(number) => assert_eq!(row[2].parse().ok(), number.as_f64(), "{key}"),
            other => assert_eq!(row[2], other.to_string(), "{key}"),
        }
    }
    assert!(
        documented.is_empty(),
        "these keys do not exist: {documented:?}"
    );
}

#[test]
fn every_flag_and_camera_is_on_the_command_line_page() {
    let (page, shell) = (page("command-line.md"), Shell::new());
    for command in ["plan", "replan", "report", "fields"] {
        let help = shell.succeed(&format!("{command} --help"));
        let flags = help
            .lines()
            .filter_map(|line| line.split_whitespace().next());
        flags
            .filter(|word| word.starts_with("--"))
            .for_each(|flag| assert_says(&page, &[&format!("`{flag}")]));
    }
    for line in shell.succeed("cameras").lines().skip(1) {
        assert_says(&page, &[&format!("`{}`", line.split(' ').next().unwrap())]);
    }
}

#[test]
fn every_key_of_plan_json_is_on_the_command_line_page() {
    let page = page("command-line.md");
    let plan = serde_json::to_value(crate::output::plan_for(1)).unwrap();
    let uav = &plan["uavs"][0];
    for object in [&plan, uav, &uav["sorties"][0]["waypoints"][0]] {
        object
            .as_object()
            .unwrap()
            .keys()
            .for_each(|key| assert!(page.contains(&format!("`{key}`")), "{key}"));
    }
}

#[test]
fn every_key_that_steering_adds_to_plan_json_is_explained() {
    let pages = ["command-line.md", "ground.md", "wings.md"]
        .map(page)
        .concat();
    let jobs = [
        ("plot.geojson", "tractor.yaml"),
        ("farm.geojson", "vtol.yaml"),
    ];
    for (field, config) in
        jobs.map(|it| (format!("examples/{}", it.0), format!("examples/{}", it.1)))
    {
        let settings = Settings::read(in_project(&config)).unwrap();
        let (field, _) = field_coverage::Field::read(in_project(&field), &settings).unwrap();
        let plan = serde_json::to_value(field_coverage::plan(&field, &settings).unwrap()).unwrap();
        let uav = &plan["uavs"][0];
        let waypoints = uav["sorties"][0]["waypoints"].as_array().unwrap();
        for key in waypoints
            .iter()
            .chain([uav])
            .flat_map(|it| it.as_object().unwrap().keys())
        {
            assert!(pages.contains(&format!("`{key}`")), "{key}");
        }
    }
}

#[test]
fn the_pages_commands_run() {
    let shell = Shell::new();
    shell.0.write_all(
        &[
            "farm.geojson",
            "fleet.yaml",
            "hills.asc",
            "ndvi.asc",
            "obstacles.geojson",
            "plot.geojson",
            "rates.geojson",
            "spray.yaml",
            "spread.yaml",
            "tractor.yaml",
            "vtol.yaml",
            "weeds.geojson",
        ]
        .map(|name| format!("examples/{name}"))
        .map(|name| (name.clone(), fs::read(in_project(&name)).unwrap())),
    );
    let pages = [
        "command-line.md",
        "configuration.md",
        "day.md",
        "dji.md",
        "ground.md",
        "obstacle-files.md",
        "patterns.md",
        "planners.md",
        "spots.md",
        "spraying.md",
        "terrain.md",
        "wings.md",
        "../README.md",
    ];
    let text = pages.map(page).concat();
    let commands: Vec<_> = text
        .lines()
        .filter_map(|line| line.strip_prefix("$ field-coverage "))
        .collect();
    assert!(commands.len() >= 5);
    for command in commands {
        shell.succeed(command);
    }
}
