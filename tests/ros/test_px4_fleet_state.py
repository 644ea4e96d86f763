"""How PX4's topics become a `UavState`. `tests/firmware` runs the node, with the real `px4_msgs`."""

import math
import runpy
from pathlib import Path
from types import SimpleNamespace as Fields

import pytest

NODE = runpy.run_path(str(Path(__file__).parents[2] / "scripts/px4_fleet_state.py"))
DISARMED, MISSION, HOLD, RETURN = 1, 3, 4, 5


@pytest.fixture
def vehicle():
    return NODE["Vehicle"]()


def status(**fields):
    return Fields(**{"arming_state": 2, "nav_state": MISSION, "failsafe": False} | fields)


def position(**fields):
    return Fields(**{"lat": 52.0, "lon": 5.0, "alt": 140.0, "dead_reckoning": False} | fields)


def report(vehicle, time_s, of_status=None, **of_position):
    vehicle.hear("vehicle_status", of_status or status(), time_s)
    return vehicle.hear("vehicle_global_position", position(**of_position), time_s)


def test_height_is_from_home_or_else_from_where_it_stood(vehicle):
    assert math.isnan(report(vehicle, 0).altitude_m)
    assert report(vehicle, 1, status(arming_state=DISARMED), alt=102.0).altitude_m == 0
    assert report(vehicle, 2).altitude_m == 38
    vehicle.hear("home_position", Fields(alt=100.0, valid_alt=True), 2)
    assert report(vehicle, 60).altitude_m == 40


def test_a_return_or_a_failsafe_is_unavailable_and_any_other_mode_a_pause(vehicle):
    cases = [
        (status(), (True, False)),
        (status(nav_state=HOLD), (True, True)),
        (status(nav_state=RETURN), (False, False)),
        (status(nav_state=RETURN, arming_state=DISARMED), (True, False)),
        (status(failsafe=True), (False, False)),
    ]
    for time_s, (given, flags) in enumerate(cases):
        state = report(vehicle, time_s, given)
        assert (state.available, state.paused) == flags, given


def test_what_is_invalid_or_no_longer_sent_is_not_reported(vehicle):
    vehicle.hear("battery_status", Fields(connected=True, remaining=0.5), 0)
    assert (report(vehicle, 0).battery, report(vehicle, 0.1)) == (0.5, None)
    assert math.isnan(report(vehicle, 1, lat_lon_valid=False).latitude)
    assert math.isnan(report(vehicle, 2, dead_reckoning=True).latitude)
    alone = vehicle.hear("vehicle_status", status(), 9)
    assert math.isnan(alone.latitude) and math.isnan(alone.battery)
    assert vehicle.hear("vehicle_global_position", position(), 20) is None


def test_a_topics_suffix_is_its_types_version():
    types = [Fields(), Fields(MESSAGE_VERSION=0), Fields(MESSAGE_VERSION=4)]
    assert list(map(NODE["version_suffix"], types)) == ["", "", "_v4"]
