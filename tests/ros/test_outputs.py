"""What the node publishes and writes about a plan."""

import json
import math
from itertools import pairwise

import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from field_coverage.msg import Obstacle, Shape, Sortie, Status
from nav_msgs.msg import Path
from pyproj import Transformer
from rcl_interfaces.msg import Log
from sensor_msgs.msg import NavSatFix
from visualization_msgs.msg import Marker, MarkerArray

from ground_control import BOW_TIE, ZONE, GroundControl, field, geojson, homes, metres, ring
from ros_client import VOLATILE


def test_a_late_subscriber_gets_the_sortie_as_a_path_from_the_origin(ros):
    ground = GroundControl(ros, {"frame_id": "farm", **homes(1)}).planned()
    sortie = ground.sortie("uav1", 1)
    path, origin = ros.latest(ros.watch("uav1/path", Path)), ros.latest(ros.watch("origin", NavSatFix))
    plane = f"+proj=ortho +lat_0={origin.latitude} +lon_0={origin.longitude} +ellps=WGS84"
    local = Transformer.from_crs("EPSG:4326", plane).transform
    assert {message.header.frame_id for message in (path, origin, *path.poses)} == {"farm"}
    for waypoint, stamped in zip(sortie.waypoints, path.poses, strict=True):
        at = stamped.pose.position
        expected = (*local(waypoint.latitude, waypoint.longitude), waypoint.altitude_m)
        assert (at.x, at.y, at.z) == pytest.approx(expected, abs=0.01)
        assert stamped.header.stamp.sec - path.header.stamp.sec == pytest.approx(waypoint.arrive_s, abs=10)


def test_poses_point_along_the_flight(ros):
    GroundControl(ros, homes(1)).planned()
    poses = [stamped.pose for stamped in ros.latest(ros.watch("uav1/path", Path)).poses]
    steps = [(a, b.position.x - a.position.x, b.position.y - a.position.y) for a, b in pairwise(poses)]
    moves = [(pose.orientation, math.atan2(dy, dx)) for pose, dx, dy in steps if math.hypot(dx, dy) > 0.1]
    assert len(moves) > 10
    for turn, heading in moves:
        assert math.cos(2 * math.atan2(turn.z, turn.w) - heading) == pytest.approx(1)
    assert poses[0].orientation == moves[0][0]


def test_markers_show_the_field_the_routes_the_uavs_and_what_is_explored(ros):
    ground = GroundControl(ros, homes(2), simulated=True).planned(field(no_fly=[ZONE]))
    ground.fly(["uav1", "uav2"], 60)
    has_explored = lambda array: any(marker.ns == "explored" for marker in array.markers)  # noqa: E731
    erase, *markers = ros.latest(ros.watch("markers", MarkerArray), has_explored).markers
    by_name = {marker.ns: marker for marker in markers}
    assert erase.action == Marker.DELETEALL
    assert len({(marker.ns, marker.id) for marker in [erase, *markers]}) == len(markers) + 1
    assert {"field", "no_fly", "uavs", "uav1/transit", "uav2/transit"} <= set(by_name)
    assert by_name["uav1/survey"].color != by_name["uav2/survey"].color
    assert [marker.text for marker in markers if marker.ns == "names"] == ["uav1", "uav2"]
    for marker in markers:
        assert marker.header.frame_id == "map" and marker.scale.x > 0 and marker.color.a > 0
        assert marker.pose.orientation.w == 1
        assert len(marker.points) % {Marker.LINE_LIST: 2, Marker.TRIANGLE_LIST: 3}.get(marker.type, 1) == 0


def test_obstacles_of_a_message_and_a_file_reach_the_markers_and_the_fence(ros, tmp_path):
    wire = Shape(points=ring([(-50, 100), (300, 100)]).points)
    obstacles = [
        Obstacle(shape=wire, has_height=True, height_m=12.0),
        Obstacle(shape=Shape(points=ring([(120, 240)]).points), radius_m=3.0),
    ]
    vines = Shape(points=ring([(260, 0), (300, 0), (300, 200)]).points, is_area=True)
    barn = geojson(tmp_path / "barn.json", ZONE, height="7 m")
    ground = GroundControl(ros, homes(1) | {"obstacle_file": barn})
    ground.planned(field(obstacles=obstacles, sensitive=[vines]))

    has_them = lambda array: any(marker.ns == "obstacles" for marker in array.markers)  # noqa: E731
    markers = ros.latest(ros.watch("markers", MarkerArray), has_them).markers
    heights_m = {marker.ns: {point.z for point in marker.points} for marker in markers}
    assert heights_m["obstacles"] == {0, 7, 12} and heights_m["sensitive"] == {0}
    assert heights_m["obstacles/never overflown"] == {0, 120}
    (outline,) = ros.latest(ros.watch("uav1/sortie", Sortie)).no_fly
    assert all(3.9 < math.dist(metres(at), (120, 240)) < 4.2 for at in outline.points)


def test_a_refusal_is_logged_to_rosout(ros):
    GroundControl(ros, homes(1)).send_field(field(BOW_TIE))
    log = ros.watch("/rosout", Log)
    entry = ros.until(lambda: next((entry for entry in log if "cross" in entry.msg), None))
    assert (entry.name, entry.level) == (f"{ros.namespace[1:]}.planner", 40)


def test_diagnostics_show_the_health_of_the_mission_and_each_uav(ros):
    ground = GroundControl(ros, homes(2)).planned()
    assert ground.replan(lost=["uav2"]).success
    expected = {
        f"{ros.namespace}/planner: mission": DiagnosticStatus.OK,
        f"{ros.namespace}/planner: uav1": DiagnosticStatus.OK,
        f"{ros.namespace}/planner: uav2": DiagnosticStatus.ERROR,
    }
    arrays = ros.watch("/diagnostics", DiagnosticArray, VOLATILE)
    assert ros.latest(arrays, lambda array: {entry.name: entry.level for entry in array.status} == expected)


def test_stamps_follow_simulated_time(ros):
    ground = GroundControl(ros, homes(1), simulated=True).planned()
    assert ground.sortie("uav1", 1).header.stamp == ground.stamp()
    ground.tick()
    assert ground.fresh_status().header.stamp == ground.stamp()


def test_output_dir_follows_the_plan_and_ends_with_a_map_of_what_was_flown(ros, tmp_path):
    out = tmp_path / "out"
    ground = GroundControl(ros, {"output_dir": str(out), **homes(2)}, simulated=True).planned()
    ros.until((out / "uav2-1.plan").exists)
    assert ground.replan(lost=["uav2"]).success
    ground.sortie("uav1", 2)
    assert ground.fly_to_the_end(["uav1"]).phase == Status.PHASE_COMPLETE
    assert ros.stop(ground.process) == 0
    assert json.loads((out / "plan.json").read_text())["revision"] == 2
    names = {
        "plan.json",
        "map.svg",
        "plan.geojson",
        "plan.kml",
        "uav1-1.plan",
        "uav1-1.waypoints",
        "flown.svg",
    }
    assert {path.name for path in out.iterdir()} == names


def test_an_output_dir_that_cannot_be_written_is_a_warning(ros, tmp_path):
    (tmp_path / "taken").touch()
    ground = GroundControl(ros, {"output_dir": "taken", **homes(1)}).planned()
    ground.status(lambda status: any("output_dir taken" in warning for warning in status.warnings))
    assert ground.sortie("uav1", 1).waypoints
    assert ground.set("output_dir", "free").successful
    ground.status(lambda status: not status.warnings)
    ros.until((tmp_path / "free" / "plan.json").exists)
