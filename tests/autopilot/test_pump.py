"""Spraying missions as the vehicles hold them, and the pump in a hold."""

import math

import pytest
from field_coverage.msg import Field, Pump, Status
from field_coverage.srv import ReplanInFlight, UploadFleet

from day import GROUND, farm_message
from station import Reply, assert_fails, survey
from vehicles import MISSION, NAVIGATION, SPEED, TRIGGER, ArduPilot, ArduPilot47, Px4, mav


def spraying(**changes):
    pump = Pump(**{"is_fitted": True, "actuator": 2, "servo": 9, "off_us": 1100, "full_us": 1900} | changes)
    sortie = survey(photo_spacing_m=0.0, pump=pump, litres=12.34)
    for at in sortie.waypoints:
        at.rate_l_ha, at.flow_share, at.wait_s = 20.0 * at.survey, 0.25 * at.survey, 0.0
    return sortie


@pytest.mark.parametrize(("firmware", "off", "on"), [(ArduPilot, 1100, 1300), (Px4, -1, -0.5)])
def test_the_pump_starts_off_and_runs_on_each_strip_alone(station, firmware, off, on):
    vehicle = station.connect(firmware)
    reply = station.upload(spraying(), "uav1")
    assert reply.success and "it sprays 12.3 L" in reply.message and "CAM" not in reply.message, reply.message
    (output,), on_the_way = [it.param2 for it in vehicle.commands(vehicle.PUMP_COMMAND)] or [None], []
    for item in vehicle.lists[MISSION][vehicle.FIRST :]:
        assert item.command != TRIGGER
        if item.command == vehicle.PUMP_COMMAND:
            assert item.param1 == 9 if firmware is ArduPilot else math.isnan(item.param1)
            output = item.param2
        elif item.command in NAVIGATION:
            on_the_way.append(output)
    assert on_the_way == [off, off, on, off, on, off, off]


def test_ardupilot_gets_each_strips_own_speed_again(station):
    vehicle, sortie = station.connect(ArduPilot), spraying()
    sortie.repeats_settings = True
    for at in sortie.waypoints[2:5]:
        at.speed_mps = 5.0
    assert station.upload(sortie).success
    items = vehicle.lists[MISSION]
    starts = [n for n, it in enumerate(items) if it.command == vehicle.PUMP_COMMAND and it.param2 > 1100]
    assert [(items[n + 1].command, items[n + 1].param2) for n in starts] == [(SPEED, 5.0)] * 2


@pytest.mark.parametrize(
    ("firmware", "use", "reach", "per_m"),
    [(ArduPilot, "WPNAV_RFND_USE", "MAX_CM", 100), (ArduPilot47, "WP_RFND_USE", "MAX", 1)],
)
def test_a_rangefinder_that_cannot_hold_the_height_is_refused(station, firmware, use, reach, per_m):
    vehicle, sortie = station.connect(firmware, timeout_s=0.4), spraying(rangefinder=True)
    for at in sortie.waypoints:
        at.altitude_m = min(at.altitude_m, 10.0)
    sound = firmware.PARAMETERS | {"RNGFND1_TYPE": 10, f"RNGFND1_{reach}": 12 * per_m}
    for changes, words in [
        ({"RNGFND1_TYPE": 0}, "RNGFND1_TYPE is 0"),
        ({"RNGFND1_ORIENT": 0}, "RNGFND1_ORIENT is 0"),
        ({"RNGFND1_ORIENT": None}, "RNGFND1_ORIENT could not be read"),
        ({use: 0}, f"{use} is 0"),
        ({f"RNGFND1_{reach}": 7 * per_m}, f"RNGFND1_{reach} is {7 * per_m}, and a height of 10.0 m"),
        ({f"RNGFND1_{reach}": 11 * per_m}, "needs a reach of 12.0 m"),
    ]:
        vehicle.parameters = sound | changes
        assert_fails(station.upload(sortie), Reply.ERROR_REFUSED, words)
    assert vehicle.count_heard("MISSION_COUNT") == 0
    second = {"RNGFND2_TYPE": 10, "RNGFND2_ORIENT": 25, f"RNGFND2_{reach}": 20 * per_m}
    for changes in ({}, {"RNGFND1_ORIENT": 0, f"RNGFND1_{reach}": 1} | second):
        vehicle.parameters = sound | changes
        reply = station.upload(sortie)
        assert reply.success, reply.message


def test_a_rangefinders_heights_are_above_the_terrain_and_px4_is_refused(station):
    station.start_bridge()
    ardupilot, _ = station.add(ArduPilot), station.add(Px4, system=2)
    station.state("uav1"), station.state("uav2")
    ardupilot.parameters |= {"RNGFND1_TYPE": 10, "RNGFND1_MAX_CM": 6000}
    assert station.upload(spraying(rangefinder=True)).success
    frames = {item.frame for item in ardupilot.lists[MISSION][1:] if item.command in NAVIGATION}
    assert frames == {mav.MAV_FRAME_GLOBAL_TERRAIN_ALT}
    assert_fails(station.upload(spraying(rangefinder=True), "uav2"), Reply.ERROR_REFUSED, "rangefinder")
    assert_fails(station.upload(spraying(servo=0)), Reply.ERROR_NO_SORTIE, "pump")


@pytest.mark.parametrize(("firmware", "off"), [(ArduPilot, 1000), (Px4, -1)])
@pytest.mark.parametrize("obeys", [True, False])
def test_a_hold_stops_the_pump_or_says_that_it_has_not(station, firmware, off, obeys):
    ros, sprayer = station.ros, {"swath_m": 20, "rate_l_ha": 10, "tank_l": 100, "max_flow_l_min": 20}
    keys = {f"spray.{key}": value for key, value in sprayer.items()}
    ros.start("planner_node", keys | {"mission.auto_replan": False, "vehicle.autopilot": firmware.__name__})
    station.start_bridge({"allow_mode_changes": True})
    statuses, vehicle = ros.watch("status", Status), station.add(firmware, home=GROUND.degrees(100))
    ros.latest(statuses, lambda status: status.uavs)
    ros.publisher("field", Field).publish(farm_message())
    ros.latest(statuses, lambda status: status.revision)
    assert ros.call("upload_fleet", UploadFleet, min_revision=1).success
    vehicle.armed, vehicle.altitude_m, vehicle.position = True, 2.8, GROUND.degrees(250 + 150j)
    vehicle.heard.clear()
    vehicle.drops = lambda message: not obeys and getattr(message, "command", 0) == vehicle.PUMP_COMMAND
    station.state(is_wanted=lambda state: state.altitude_m > 2)

    reply = ros.call("replan_in_flight", ReplanInFlight)
    assert (reply.success, "pump may still run" in reply.message) == (obeys, not obeys), reply.message
    value = "param2" if firmware is ArduPilot else "param1"
    assert {getattr(it, value) for it in vehicle.commands(vehicle.PUMP_COMMAND)} == (
        {off} if obeys else set()
    )
