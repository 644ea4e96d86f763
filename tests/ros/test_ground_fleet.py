"""The node with a fleet of ground machines."""

import itertools
import json
import math
import subprocess

import pytest
from field_coverage.msg import FleetState, Status
from field_coverage.srv import Fail
from nav_msgs.msg import Path
from shapely import LineString, Point, Polygon, union_all

from ground_control import PLANE, GroundControl, field, geojson, metres, planned_place, state, wgs84
from ros_client import VOLATILE

PLOT = [(0, 0), (120, 0), (120, 90), (0, 90)]
TRACTORS = {
    "vehicle.kind": "ground",
    "vehicle.width_m": 2.0,
    "vehicle.min_turn_radius_m": 4.0,
    "vehicle.max_mission_items": 0,
    "implement.width_m": 3.0,
    "airspace.separation_m": 5.0,
}


def gates(count):
    places = {f"uav{index + 1}": wgs84(20 + 30 * index, 7) for index in range(count)}
    halves = ("lat", "lon")
    return {f"uavs.{uav}.home.{key}": at[i] for uav, at in places.items() for i, key in enumerate(halves)}


def read_map(path):
    features = json.loads(path.read_text())["features"]
    rings = (it["geometry"]["coordinates"][0] for it in features)
    outlines = (Polygon([PLANE.transform(*at[::-1]) for at in ring]) for ring in rings)
    return [(outline, it["properties"]) for outline, it in zip(outlines, features, strict=True)]


def test_the_others_finish_for_a_machine_that_stops_and_no_lane_is_worked_twice(ros):
    out = ros.folder / "out"
    parameters = {**TRACTORS, **gates(3), "output_dir": str(out)}
    states = ros.watch("fleet_state", FleetState, VOLATILE)
    ros.start("fleet_sim", {"time_scale": 25, **parameters})
    ground = GroundControl(ros, {"use_sim_time": True, "mission.silence_s": 60, **parameters})
    ground.planned(field(PLOT))
    ground.uav("uav2", lambda uav: uav.progress > 0.3)
    # The machines drive on while the plan is made, and that takes real time.
    assert ros.set_parameters("fleet_sim", {"time_scale": 0.5})[0].successful
    ground.fresh_status()
    assert ros.call("fleet_sim/fail", Fail, uav_id="uav2").success
    assert ground.sortie("uav1", 2).kind == "ground" and not ground.sortie("uav2", 2).waypoints
    assert ros.set_parameters("fleet_sim", {"time_scale": 40})[0].successful
    ros.until(lambda: ground.statuses[-1].phase == Status.PHASE_COMPLETE, timeout_s=180)
    ros.until((out / "as-applied.geojson").exists)

    places = [[metres(uav) for uav in fleet.uavs] for fleet in states]
    assert min(math.dist(a, b) for now in places for a, b in itertools.combinations(now, 2)) > 4.9
    tracks = dict(zip(("uav1", "uav2", "uav3"), map(LineString, zip(*places, strict=True)), strict=True))
    strips = [it for it in read_map(out / "as-applied.geojson") if it[1]["role"] == "worked"]
    assert all(tracks[about["uav"]].distance(strip.centroid) < 1 for strip, about in strips)
    worked, plot = union_all([strip for strip, _ in strips]), Polygon(PLOT)
    assert worked.area > 0.95 * plot.area
    # Up to eight headland passes leave slivers in their corners.
    mainland = plot.buffer(-25)
    assert mainland.difference(worked.buffer(0.05)).difference(Point(places[-1][1]).buffer(25)).area < 1
    lanes_m2 = sum(strip.intersection(mainland).area for strip, _ in strips)
    assert lanes_m2 == pytest.approx(worked.intersection(mainland).area, rel=0.002)


def test_a_path_has_the_headings_of_a_machine_that_backs(ros):
    backing = {"vehicle.reverses": True, "vehicle.speed_mps": 0.5, "vehicle.min_turn_radius_m": 5.0}
    narrow = {"implement.width_m": 2.5, "implement.headland_passes": 2}
    paths = ros.watch("uav1/path", Path)
    ground = GroundControl(ros, {**TRACTORS, **gates(1), **backing, **narrow})
    waypoints = ground.planned(field([(0, 0), (120, 0), (120, 33), (0, 33)])).sortie("uav1", 1).waypoints
    poses = [it.pose for it in ros.latest(paths).poses]
    assert any(at.reverses for at in waypoints)
    for at, pose, ahead in zip(waypoints, poses, poses[1:], strict=False):
        yaw_rad = 2 * math.atan2(pose.orientation.z, pose.orientation.w)
        way_rad = math.atan2(ahead.position.y - pose.position.y, ahead.position.x - pose.position.x)
        assert math.cos(yaw_rad - way_rad) * (-1 if at.reverses else 1) > 0.9


def test_readings_outlive_a_restart_and_become_a_prescription(ros):
    out, corners = ros.folder / "out", [(0, 0), (60, 0), (60, 36), (0, 36)]
    files = {"output_dir": str(out), "state_file": str(ros.folder / "state.json")}
    # It reports once a second, and so must be this slow to leave a reading on each short piece of a bend.
    parameters = {**TRACTORS, "vehicle.speed_mps": 1.0, **gates(1), **files}
    ground = GroundControl(ros, parameters, simulated=True).planned(field(corners))
    sortie = ground.sortie("uav1", 1)

    def drive_until(end_s):
        while ground.time_s < end_s:
            ground.tick()
            x, y, _ = planned_place(sortie, ground.time_s)
            ground.report(state("uav1", x, y, has_reading=True, reading=x))

    drive_until(sortie.waypoints[-1].depart_s / 2)
    ground.fresh_status()
    assert ros.stop(ground.process) == 0
    ground.start()
    drive_until(sortie.waypoints[-1].depart_s + 5)
    ground.status(lambda status: status.phase == Status.PHASE_COMPLETE)
    ros.until((out / "flown.svg").exists)
    ros.until(lambda: (out / "readings.geojson").stat().st_mtime >= (out / "flown.svg").stat().st_mtime)
    ros.spin_for(0.2)

    pieces = read_map(out / "readings.geojson")
    assert union_all([piece for piece, _ in pieces]).area > 0.8 * 60 * 36
    assert all(abs(about["reading"] - piece.centroid.x) < 4 for piece, about in pieces)
    zones = ros.folder / "zones.geojson"
    command = ["field-coverage", "zones", geojson(ros.folder / "plot.geojson", corners), "--out", zones]
    command += ["--index", out / "readings.geojson", "--band", "reading", "--rates", "10,30", "--cell", "3"]
    subprocess.run(command, check=True, timeout=60)
    for zone, about in read_map(zones):
        assert (zone.centroid.x < 30) == (about["rate"] == 10)
