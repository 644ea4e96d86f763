"""The node over hills, in a wind, and with a sprayer."""

import json

import pytest
from field_coverage.msg import Status, UavStatus
from field_coverage.srv import Fail
from shapely import Polygon, union_all
from visualization_msgs.msg import MarkerArray

from ground_control import LAT, LON, PLANE, SQUARE, GroundControl, homes

SPRAYER = {
    "spray.swath_m": 10.0,
    "spray.rate_l_ha": 10.0,
    "spray.tank_l": 40.0,
    "spray.max_flow_l_min": 8.0,
    "spray.edge_pass": False,
    "vehicle.speed_mps": 7.0,
}


def write_valley(path):
    """The ground falls by 3 m every 10 m to the north, and so the far lanes lie below home."""
    size, step_deg = 60, 2e-4
    rows = (f"{500 - 0.3 * 111_267 * step_deg * row:.2f} " * size for row in reversed(range(size)))
    header = (
        f"ncols {size}\nnrows {size}\nxllcenter {LON - 0.004}\nyllcenter {LAT - 0.004}\ncellsize {step_deg}"
    )
    path.write_text("\n".join([header, *rows]))
    return str(path)


def start(ros, parameters):
    ros.start("fleet_sim", {"time_scale": 40, **parameters})
    return GroundControl(ros, {"use_sim_time": True, "mission.silence_s": 60, **parameters}).planned()


def heights_m(ros, name):
    markers = ros.latest(ros.watch("markers", MarkerArray)).markers
    return [point.z for marker in markers if marker.ns.startswith(name) for point in marker.points]


def test_a_fleet_finishes_below_its_homes_though_one_fails(ros):
    ground = start(ros, {"dem_file": write_valley(ros.folder / "valley.asc"), "altitude_m": 40.0, **homes(2)})
    assert min(at.altitude_m for uav in first_sorties(ground) for at in uav.waypoints) < -15
    field_m = heights_m(ros, "field")
    assert (min(field_m), max(field_m)) == pytest.approx((-69, -9), abs=0.2)
    ground.status(lambda status: status.explored > 0.2)
    assert ros.call("fleet_sim/fail", Fail, uav_id="uav2").success
    end = ground.status(lambda status: status.phase == Status.PHASE_COMPLETE)
    assert end.revision > 1 and end.explored == pytest.approx(1, abs=1e-4)


def first_sorties(ground):
    return [ground.sortie(uav, 1) for uav in ("uav1", "uav2")]


def test_a_new_wind_is_planned_for_and_one_too_strong_leaves_the_plan(ros):
    ground = GroundControl(ros, homes(1)).planned()
    still_s = ground.statuses[-1].makespan_s
    assert ground.set("wind.speed_mps", 12.0).successful
    assert ground.status(lambda status: status.revision == 2).makespan_s > 1.05 * still_s
    assert ground.set("wind.speed_mps", 20.0).successful
    assert ground.told("cannot fly against").revision == 2


def test_a_sprayer_is_lost_and_the_as_applied_map_has_no_ground_twice(ros):
    out = ros.folder / "out"
    ground = start(ros, {"output_dir": str(out), "spray.turns": "outside", **SPRAYER, **homes(2)})
    sortie = ground.sortie("uav1", 1)
    assert sortie.pump.is_fitted and sortie.litres > 10 and sortie.photo_spacing_m == 0
    ground.uav("uav2", lambda uav: uav.state == UavStatus.STATE_FLYING and uav.progress > 0.2)
    assert "twice" in ground.replan(discard=["uav2"]).message
    assert ros.call("fleet_sim/fail", Fail, uav_id="uav2").success
    assert ground.status(lambda status: status.phase == Status.PHASE_COMPLETE).revision > 1
    assert heights_m(ros, "sprayed/up to 10.0")

    ros.until((out / "as-applied.geojson").exists)
    features = json.loads((out / "as-applied.geojson").read_text())["features"]
    assert {it["properties"]["rate_l_ha"] for it in features} == {10}
    strips = [
        Polygon([PLANE.transform(*at[::-1]) for at in it["geometry"]["coordinates"][0]]) for it in features
    ]
    wet, target = union_all(strips), Polygon(SQUARE).buffer(-2)
    assert wet.difference(target).area < 0.1 and wet.area > 0.96 * target.area
    assert sum(strip.area for strip in strips) == pytest.approx(wet.area, rel=0.002)
