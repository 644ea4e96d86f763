"""Ground control for the tests: starts the bridge and vehicles, stands in for the planner, and uploads."""

import copy
import math
from types import SimpleNamespace

import pytest
from field_coverage.msg import FleetState, LatLon, Ring, Sortie, Tuning, Waypoint
from field_coverage.srv import Upload
from pyproj import Geod

from radios import LOOPBACK, Udp, free_port
from ros_client import LATCHED, VOLATILE
from vehicles import LAND, MISSION, NAVIGATION, SPEED, TAKEOFF, TRIGGER, WAYPOINT, YAW, ArduPilot, Px4

Reply = Upload.Response


class Station:
    def __init__(self, ros):
        self.ros = ros
        self.port = free_port()
        self.fleet_states = ros.watch("fleet_state", FleetState, VOLATILE)
        self.vehicles, self.publishers = [], {}

    def close(self):
        for vehicle in self.vehicles:
            vehicle.close()

    def start_bridge(self, parameters=None):
        """A short timeout makes retries quick; the bridge gives up after 8 of them."""
        defaults = {"link": f"udpin:{LOOPBACK}:{self.port}", "timeout_s": 0.6}
        return self.ros.start("mavlink_bridge", defaults | (parameters or {}))

    def add(self, firmware=ArduPilot, radio=None, **attributes):
        self.vehicles.append(firmware(radio or Udp(to=self.port), **attributes))
        return self.vehicles[-1]

    def connect(self, firmware=ArduPilot, timeout_s=0.6, **attributes):
        """The bridge, and one vehicle that it knows as uav1."""
        self.start_bridge({"uavs.uav1.system_id": 1, "timeout_s": timeout_s})
        return self.add(firmware, **attributes)

    def state(self, uav_id="uav1", is_wanted=lambda state: not math.isnan(state.latitude)):
        """The next wanted report of that UAV."""
        self.fleet_states.clear()

        def find():
            states = (state for fleet in self.fleet_states for state in fleet.uavs)
            return next((state for state in states if state.id == uav_id and is_wanted(state)), None)

        return self.ros.until(find, f"a state of {uav_id}")

    def publish(self, sortie, uav_id="uav1"):
        if uav_id not in self.publishers:
            self.publishers[uav_id] = self.ros.publisher(f"{uav_id}/sortie", Sortie, LATCHED)
        self.publishers[uav_id].publish(sortie)

    def begin_upload(self, sortie, uav_id="uav1", **options):
        self.publish(sortie, uav_id)
        return self.ros.request("upload", Upload, uav_id=uav_id, min_revision=sortie.revision, **options)

    def upload(self, sortie, uav_id="uav1", **options):
        return self.ros.until(self.begin_upload(sortie, uav_id, **options).result, "the upload")


def survey(lanes=2, revision=1, lat=52.0, airborne=False, fenced=False, **fields):
    """Out, up and down these lanes with a wait before the first, and home."""
    points = [(lat, 5.0, 0.0, False)] * (not airborne) + [(lat, 5.0, 45.678, False)]
    for lane in range(lanes):
        ends = [lat + 0.00051234567, lat + 0.00151234567][:: (-1) ** lane]
        lon = 5.00012345678 + lane * 0.0003
        points += [(ends[0], lon, 40.123, True), (ends[1], lon, 40.123, False)]
    points += [(lat, 5.0, 45.678, False), (lat, 5.0, 0.0, False)]
    waypoints = [Waypoint(latitude=a, longitude=b, altitude_m=c, survey=d) for a, b, c, d in points]
    waypoints[2].wait_s = 3.0
    if fenced:
        fields |= {"no_fly": [square(lat - 0.002, 5.0, 0.001)], "geofence": square(lat - 0.01, 4.99, 0.1)}
    usual = {
        "autopilot": "px4",
        "speed_mps": 8.5,
        "photo_spacing_m": 12.3,
        "number": 1,
        "tuning": Tuning(acceptance_radius_m=2.0),
        "waypoints": waypoints,
    }
    return Sortie(revision=revision, home=LatLon(latitude=lat, longitude=5.0), **usual | fields)


def square(lat, lon, size):
    corners = [(0, 0), (0, 1), (1, 1), (1, 0), (0, 0)]
    return Ring(points=[LatLon(latitude=lat + a * size, longitude=lon + b * size) for a, b in corners])


def assert_items_fly(items, sortie, autopilot, slack_e7=1.0):
    """The items, from any reader, against the sortie, by the rules and not by the product's translation."""
    is_airborne = sortie.waypoints[0].altitude_m > 0
    waypoints = sortie.waypoints[not is_airborne :]
    stops, spacing_m, speed_mps, yaw_deg = [], None if is_airborne else 0, None, None
    for item in items:
        if item.command in NAVIGATION:
            assert item.command == TAKEOFF or speed_mps == pytest.approx(sortie.speed_mps)
            stops.append(SimpleNamespace(item=item, spacing_m=spacing_m, yaw_deg=yaw_deg, photos=0))
            yaw_deg = None
        elif item.command == TRIGGER:
            assert stops or not item.param3, "no photo before the first waypoint"
            if stops:
                stops[-1].photos += item.param3
            spacing_m = item.param1
        elif item.command == YAW:
            assert (autopilot, item.param2, item.param3, item.param4) == ("ardupilot", 0, 0, 0)
            yaw_deg = item.param1
        else:
            assert (item.command, item.param1) == (SPEED, 1)
            speed_mps = item.param2
    # A take-off has no hold time, so a waypoint above it stands in.
    if not is_airborne and waypoints[0].wait_s + waypoints[0].hold_s:
        waypoints = [copy.copy(waypoints[0]), *waypoints]
        waypoints[0].survey = False
    commands = [WAYPOINT if is_airborne else TAKEOFF] + [WAYPOINT] * (len(waypoints) - 2) + [LAND]
    assert [stop.item.command for stop in stops] == commands
    spacing_m = 0
    for stop, waypoint, ahead in zip(stops, waypoints, [*waypoints[1:], None], strict=True):
        item, is_waypoint = stop.item, stop.item.command == WAYPOINT
        assert (item.x, item.y) == pytest.approx(
            (waypoint.latitude * 1e7, waypoint.longitude * 1e7), abs=slack_e7
        )
        assert item.z == pytest.approx(waypoint.altitude_m, abs=0.011)
        assert item.param1 == pytest.approx((waypoint.wait_s + waypoint.hold_s) * is_waypoint, abs=0.5)
        assert item.param2 == sortie.tuning.acceptance_radius_m * (is_waypoint and autopilot == "px4")
        assert stop.spacing_m == pytest.approx(spacing_m)
        assert stop.photos == bool(waypoint.survey or (spacing_m and not waypoint.skips_photo)), (
            "a photo at both ends of a leg, and no other"
        )
        assert_faces_its_leg(stop, waypoint, ahead, autopilot)
        spacing_m = (waypoint.trigger_m or sortie.photo_spacing_m) * waypoint.survey


def assert_faces_its_leg(stop, waypoint, ahead, autopilot):
    """PX4 takes the yaw in the waypoint. ArduPilot takes it as an item before, where it has room for one."""
    is_px4 = autopilot == "px4"
    yaw_deg = stop.item.param4 if is_px4 and not math.isnan(stop.item.param4) else stop.yaw_deg
    if yaw_deg is None:
        assert not (is_px4 and waypoint.faces_leg and stop.item.command == WAYPOINT)
    else:
        assert waypoint.faces_leg
        ends = (waypoint.longitude, waypoint.latitude, ahead.longitude, ahead.latitude)
        assert abs(math.remainder(yaw_deg - Geod(ellps="WGS84").inv(*ends)[0], 360)) < 0.51


def assert_holds(vehicle, sortie, reply):
    assert reply.success, reply.message
    assert (reply.error_code, reply.revision) == (Reply.ERROR_NONE, sortie.revision)
    assert reply.mission_items == len(vehicle.lists[MISSION])
    # Half a unit of rounding, and one that PX4 may truncate.
    autopilot = "px4" if isinstance(vehicle, Px4) else "ardupilot"
    assert_items_fly(vehicle.lists[MISSION][vehicle.FIRST :], sortie, autopilot, slack_e7=1.5)
    assert vehicle.current == vehicle.FIRST


def assert_fails(reply, error_code, *words):
    assert (reply.success, reply.error_code) == (False, error_code), reply.message
    assert all(word in reply.message for word in words), reply.message
