//! The built `field-coverage` program.

use std::process::Command;

use field_coverage::{LatLon, Plan};
use serde_json::Value;

use crate::sketch::{feature, json_polygon, meadow, pond};
use crate::support::*;

pub struct Outcome {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// A folder with the samples in it, in which commands are run.
pub struct Shell(pub Scratch);

impl Shell {
    pub fn new() -> Self {
        let scratch = Scratch::new();
        scratch.write_all(&sample_files(&TEXT_SAMPLES));
        Self(scratch)
    }

    pub fn run(&self, words: &str) -> Outcome {
        let mut command = Command::new(env!("CARGO_BIN_EXE_field-coverage"));
        let output = command
            .args(words.split_whitespace())
            .current_dir(self.0.path(""))
            .output()
            .unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Outcome {
            code: output.status.code(),
            stdout,
            stderr,
        }
    }

    #[track_caller]
    pub fn succeed(&self, words: &str) -> String {
        let outcome = self.run(words);
        assert_eq!(outcome.code, Some(0), "{words}: {}", outcome.stderr);
        outcome.stdout
    }

    fn json(&self, words: &str) -> Value {
        serde_json::from_str(&self.succeed(&format!("{words} --json"))).unwrap()
    }

    fn plan(&self, flags: &str) -> Plan {
        self.succeed(&format!("plan farm.wkt {flags}"));
        Plan::read(self.0.path("plan/plan.json")).unwrap()
    }
}

#[test]
fn a_field_alone_gives_a_plan_and_a_short_table() {
    let shell = Shell::new();
    let table = shell.succeed("plan farm.kml");
    assert_says(
        table,
        &[
            "UAV",
            "Distance",
            "Flight time",
            "Photos",
            "uav1",
            "100.0 %",
            "1.64 cm",
        ],
    );
    assert_eq!(
        shell.0.names_in("plan"),
        [
            "map.svg",
            "plan.geojson",
            "plan.json",
            "plan.kml",
            "uav1-1.plan",
            "uav1-1.waypoints"
        ]
    );
}

#[test]
fn the_same_farm_in_another_format_gives_the_same_plan_json() {
    let shell = Shell::new();
    let written = |file: &str| {
        shell.succeed(&format!("plan {file} --uavs 2"));
        std::fs::read_to_string(shell.0.path("plan/plan.json")).unwrap()
    };
    assert_eq!(written("farm.kml"), written("farm.geojson"));
}

#[test]
fn flags_go_before_the_configuration() {
    let shell = Shell::new();
    shell.0.write(
        "c.yaml",
        "altitude_m: 40\ncamera: {hfov_deg: 90, vfov_deg: 90}\nvehicle: {speed_mps: 4}",
    );
    let plan = shell.plan("--config c.yaml --altitude 50 --overlap 80,0.5 --feature 1");
    assert!(
        (plan.lane_spacing_m - 20.0).abs() < 1e-6 && (plan.photo_spacing_m - 50.0).abs() < 1e-6
    );
    assert_eq!((plan.uavs[0].speed_mps, plan.field.plots.len()), (4.0, 1));

    // 5472 pixels of 2 cm, through 8.8 mm onto 13.2 mm.
    let plan =
        shell.plan("--config c.yaml --camera phantom-4-rtk --gsd 2 --set vehicle.speed_mps=3");
    assert!((plan.altitude_m - 72.96).abs() < 1e-6 && (plan.photo_spacing_m - 18.24).abs() < 1e-6);
    assert_eq!(plan.uavs[0].speed_mps, 3.0);
}

#[test]
fn homes_go_to_the_uavs_in_order() {
    let shell = Shell::new();
    let homes = [LatLon::new(54.4997, 9.5), LatLon::new(54.4997, 9.501)];
    for (flag, count) in [("", 2), ("--uavs 11", 11)] {
        let plan = shell.plan(&format!("--home 54.4997,9.5 --home 54.4997,9.501 {flag}"));
        let home_of = |id| plan.uavs.iter().find(|uav| uav.id == id).unwrap().home;
        assert_eq!(
            (["uav1", "uav2"].map(home_of), plan.uavs.len()),
            (homes, count)
        );
    }
    shell
        .0
        .write("south.wkt", "POLYGON((-45 -12, -45.002 -12, -45 -12.002))");
    assert_eq!(
        shell.json("plan south.wkt --home -11.9999,-45")["uavs"][0]["home"]["lat"],
        -11.9999
    );
}

#[test]
fn every_camera_preset_plans() {
    let shell = Shell::new();
    let cameras = shell.json("cameras");
    assert!(cameras["cameras"][0].is_object());
    for camera in cameras["cameras"].as_array().unwrap() {
        let plan = shell.plan(&format!(
            "--feature 1 --camera {}",
            camera["name"].as_str().unwrap()
        ));
        assert!(
            plan.coverage > 0.999 && (0.5..6.0).contains(&plan.gsd_cm),
            "{camera}"
        );
    }
}

#[test]
fn fields_lists_index_name_and_hectares() {
    let shell = Shell::new();
    let table = "Index  Name     Hectares\n0      Südfeld      5.09\n1      Mühle        1.73\n";
    assert_eq!(shell.succeed("fields farm.kml"), table);
    assert_eq!(shell.json("fields farm.kml")["fields"][1]["name"], "Mühle");
}

#[test]
fn a_replan_can_be_replanned_and_keeps_the_earlier_plan() {
    let shell = Shell::new();
    shell.succeed("plan farm.kml --uavs 3");
    let second = shell.json("replan plan/plan.json --reached uav1=9 uav2-1=9 uav3=9 --lost uav2");
    assert_eq!(
        (&second["out"], &second["uavs"][1]["lost"]),
        (&"plan-2".into(), &true.into())
    );
    assert!(
        !shell.0.path("plan-2/uav2-1.plan").exists() && shell.0.path("plan/uav2-1.plan").exists()
    );

    let later_s = second["start_s"].as_f64().unwrap() + 20.0;
    let third = shell.json(&format!(
        "replan plan-2/plan.json --at {later_s} --lost uav1 --out plan-2"
    ));
    assert!(third["explored_share"].as_f64() > second["explored_share"].as_f64());
    assert!(
        third["coverage"].as_f64() > Some(0.999) && !shell.0.path("plan-2/uav1-1.plan").exists()
    );
}

#[test]
fn a_readers_warning_reaches_the_terminal_and_the_plan() {
    let shell = Shell::new();
    shell
        .0
        .write("path.wkt", "LINESTRING(9.5 54.5, 9.502 54.5, 9.502 54.502)");
    assert_says(
        shell.run("plan path.wkt").stderr,
        &["warning: path.wkt: ", "closed"],
    );
    assert_says(
        &Plan::read(shell.0.path("plan/plan.json")).unwrap().warnings[0],
        &["closed"],
    );
}

#[test]
fn a_refusal_names_its_cause_and_writes_nothing() {
    let shell = Shell::new();
    shell.0.write(
        "bow.wkt",
        "POLYGON((9.5 54.5, 9.502 54.502, 9.502 54.5, 9.5 54.502))",
    );
    shell.0.write("plan.kml", sample_text("farm.kml"));
    let before = shell.0.names_in("");
    for (words, code, cause) in [
        ("plan nowhere.kml", 1, "nowhere.kml: cannot be read"),
        (
            "plan bow.wkt",
            1,
            "bow.wkt: the boundary of plot 0 crosses itself at 54.501",
        ),
        ("plan farm.kml --altitude 0", 1, "altitude_m"),
        ("plan farm.kml --altitude NaN", 1, "altitude_m"),
        ("plan farm.kml --overlap 1", 1, "overlap.side"),
        ("plan farm.kml --overlap 0,75", 2, "with a point"),
        ("plan farm.kml --uavs 65", 1, "64"),
        (
            "plan farm.kml --uavs 1 --home 54,9 --home 54,9",
            1,
            "--home is given 2 times",
        ),
        ("plan farm.kml --set sped_mps=3", 1, "vehicle.speed_mps"),
        ("plan farm.kml --camera box", 2, "phantom-4-rtk"),
        ("plan plan.kml --out .", 1, "overwritten"),
        ("replan farm.geojson --at 5", 1, "no plan.json"),
        ("replan farm.geojson", 2, "--at"),
    ] {
        let outcome = shell.run(words);
        assert_eq!(
            (outcome.code, outcome.stdout.as_str()),
            (Some(code), ""),
            "{words}"
        );
        assert_says(outcome.stderr, &[cause]);
    }
    assert_eq!(shell.0.names_in(""), before);
    let error: Value = serde_json::from_str(&shell.run("plan bow.wkt --json").stdout).unwrap();
    assert_eq!(error["error"]["code"], 1);
}

#[test]
fn fields_out_of_range_are_named_as_the_file_has_them() {
    let shell = Shell::new();
    let row = |(name, lon): (&str, f64)| {
        let east = lon + 0.001;
        format!("{name},\"POLYGON(({lon} 52,{east} 52,{east} 52.001,{lon} 52.001,{lon} 52))\"\n")
    };
    let rows = [("Oats", 5.0), ("Oats", 5.3), ("Mill", 5.31), ("", 5.32)].map(row);
    shell
        .0
        .write("holding.csv", format!("name,WKT\n{}", rows.concat()));
    assert_says(
        shell.run("plan holding.csv --home 52,5").stderr,
        &[r#"not surveyed: all of "Mill", all of "Oats, field 1", all of "field 3""#],
    );
}

#[test]
fn a_sprayers_summary_gives_the_column_the_unit_and_the_heights_as_they_are() {
    let shell = Shell::new();
    shell.0.write("plot", json_polygon(&[pond()]));
    shell
        .0
        .write("c", "spray: {swath_m: 9, tank_l: 40, max_flow_l_min: 12}");
    for (attributes, words) in [
        (
            r#""dosis":20"#,
            r#"20.0 L/ha, from "dosis", read as L/ha, since the file names no unit"#,
        ),
        (
            r#""rate":2,"unit":"gal/ac""#,
            r#"18.7 L/ha, from "rate", converted, since its unit column says "gal/ac""#,
        ),
    ] {
        shell
            .0
            .write("rx", feature(attributes, &json_polygon(&[meadow()])));
        let summary = shell.succeed("plan plot --config c --prescription rx --altitude 3.5");
        assert_says(
            summary,
            &[words, "work at 3.5 m, other flight up to 10 m above home"],
        );
        assert_says(shell.succeed("replan plan/plan.json --at 1"), &[words]);
    }
    let map = std::fs::read_to_string(shell.0.path("plan/map.svg")).unwrap();
    assert_says(map, &["3.5 m above home"]);
}

#[test]
fn finished_work_is_neither_planned_again_nor_overwritten() {
    let shell = Shell::new();
    shell.succeed("plan farm.kml");
    let first = Plan::read(shell.0.path("plan/plan.json")).unwrap();
    shell.succeed("replan plan/plan.json --at 120 --out plan");
    assert_eq!(
        Plan::read(shell.0.path("plan/plan-revision-1.json")).unwrap(),
        first
    );
    for name in ["plan.geojson", "plan.kml", "plan.json"] {
        let outcome = shell.run(&format!("plan plan/{name} --out again"));
        assert_eq!(outcome.code, Some(1), "{name}");
        assert_says(outcome.stderr, &["replan", "the field's own file"]);
    }
}

#[test]
fn bash_completes_commands_and_flags() {
    let script = Shell::new().succeed("completions bash");
    let completed = |words: &str| {
        let call = format!(
            "{script}\nCOMP_WORDS=(field-coverage {words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
            $(complete -p field-coverage | grep -o '_field[a-z_-]*') field-coverage \"${{COMP_WORDS[-1]}}\" \"${{COMP_WORDS[-2]}}\"
            echo \"${{COMPREPLY[*]}}\""
        );
        let output = Command::new("bash").args(["-c", &call]).output().unwrap();
        String::from_utf8(output.stdout).unwrap()
    };
    assert_eq!(completed("repl"), "replan\n");
    assert_eq!(completed("plan --obst"), "--obstacles\n");
}
