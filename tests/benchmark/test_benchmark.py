"""The benchmark prints its tables, and its checks catch a plan that is wrong."""

import json
import math
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest
from benches.benchmark import measures
from benches.benchmark.checks import check_plan
from benches.benchmark.fields import read_fields
from benches.benchmark.grid_survey import GridSurvey
from benches.benchmark.program import Fault, Program, Sortie, Waypoint
from benches.benchmark.setups import DEFAULT, SQUARE_CELLS

ROOT = Path(__file__).parents[2]
FARM = ROOT / "examples/farm.geojson"


def benchmark(*words):
    return subprocess.run([ROOT / "scripts/benchmark", *words], capture_output=True, text=True, timeout=240)


def straight(uav, start, end, start_s=0.0, height_m=40.0):
    end_s = start_s + math.dist(start, end) / 10
    ends = [Waypoint(start, height_m, start_s, start_s, True), Waypoint(end, height_m, end_s, end_s, False)]
    return Sortie(uav, start, ends)


@pytest.fixture(scope="module")
def farm():
    return read_fields(FARM)[0]


@pytest.fixture(scope="module")
def plan(farm, tmp_path_factory):
    program = Program(Path(shutil.which("field-coverage")), tmp_path_factory.mktemp("benchmark"))
    return program.plan(farm, DEFAULT, 2, [])


def test_it_prints_a_row_for_each_trial_and_counts_only_peers_that_do_the_job(tmp_path):
    fields = json.loads(FARM.read_text())
    fields["features"][0]["properties"]["peers"] = {
        "2": {
            "slow": {"time_s": 1e6, "cover": 1, "enters_hole": False},
            "leaves gaps": {"time_s": 1, "cover": 0.9, "enters_hole": False},
            "crosses the pond": {"time_s": 1, "cover": 1, "enters_hole": True},
        }
    }
    (tmp_path / "farm.geojson").write_text(json.dumps(fields))
    result = benchmark(tmp_path / "farm.geojson", "--uavs", "2")
    assert result.returncode == 0, result.stderr
    rows = [line for line in result.stdout.splitlines() if line.startswith("| farm, 35.2 ha")]
    defaults, loss, race, plain, _, _, cross_hatch = rows
    assert defaults.endswith("| 100.0 % | 1 of 1 |")
    assert "| 100.0 % |" in loss
    assert race.endswith("| 0.001 | 1 of 1 |")
    assert plain.endswith("| 1.000 |")
    assert float(cross_hatch.split("|")[-2]) > 1.5


def test_a_refused_plan_fails_the_run():
    result = benchmark(FARM, "--uavs", "65", "--tables", "defaults")
    assert result.returncode == 1
    assert "Example farm: plan was refused" in result.stderr


def test_a_file_that_is_no_geojson_is_refused():
    result = benchmark(ROOT / "examples/fleet.yaml")
    assert result.returncode == 2
    assert "fleet.yaml cannot be read" in result.stderr


@pytest.mark.parametrize("lon", [math.inf, math.nan, 500_000])
def test_a_corner_that_is_no_longitude_is_refused(tmp_path, lon):
    fields = json.loads(FARM.read_text())
    fields["features"][0]["geometry"]["coordinates"][0][1][0] = lon
    (tmp_path / "farm.geojson").write_text(json.dumps(fields))
    ended = benchmark(tmp_path / "farm.geojson")
    assert ended.returncode == 2 and "not longitudes and latitudes" in ended.stderr


def test_a_missing_sortie_is_caught(farm, plan):
    with pytest.raises(Fault, match="it covers"):
        check_plan(farm, DEFAULT, replace(plan, sorties=plan.sorties[1:]), [])


def test_two_uavs_on_one_route_are_caught(farm, plan):
    twin = replace(plan.sorties[0], uav="twin")
    with pytest.raises(Fault, match="too close"):
        check_plan(farm, DEFAULT, replace(plan, sorties=[*plan.sorties, twin]), [])


def test_a_sortie_that_outlasts_its_battery_is_caught(farm, plan):
    with pytest.raises(Fault, match="reserve"):
        check_plan(farm, replace(DEFAULT, longest_sortie_s=60), plan, [])


@pytest.mark.parametrize(
    ("index", "fault"), [(5, "enters a hole"), (-1, "does not land at home")], ids=["corner", "landing"]
)
def test_a_waypoint_in_the_pond_is_caught(farm, plan, index, fault):
    waypoints = list(plan.sorties[0].waypoints)
    waypoints[index] = replace(waypoints[index], place=farm.forbidden[0].centroid.coords[0])
    with pytest.raises(Fault, match=fault):
        check_plan(farm, DEFAULT, replace(plan, sorties=[replace(plan.sorties[0], waypoints=waypoints)]), [])


def test_the_timing_margin_is_the_lag_at_which_two_uavs_meet():
    first = straight("uav1", (0, 0), (500, 0))
    # It follows 30 s behind, and 10 m of separation take 1 s of that.
    behind = straight("uav2", (0, 0), (500, 0), start_s=30)
    assert measures.timing_margin_s([first, behind], 10) == pytest.approx(29, abs=0.3)
    above = straight("uav2", (0, 0), (500, 0), height_m=46)
    assert measures.timing_margin_s([first, above], 10) == math.inf


def test_the_grid_runs_back_and_forth_from_north_to_south_and_ignores_holes(farm):
    transects = GridSurvey(farm, SQUARE_CELLS.camera, (0, 0), turnaround_m=10).default_transects()
    easts_m = [start.real for start, _ in transects]
    assert easts_m == pytest.approx([easts_m[0] + 20 * index for index in range(len(transects))])
    assert [end.real for _, end in transects] == pytest.approx(easts_m)
    assert all((end.imag > start.imag) == (index % 2 == 0) for index, (start, end) in enumerate(transects))
    assert measures.entered_zones(farm, [(it.real, it.imag) for pair in transects for it in pair]) == 2
