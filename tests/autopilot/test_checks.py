"""What `upload` checks besides the items: PX4's verdict, parameters, the way to the start, and the fence."""

import cmath
import math

import pytest
import shapely
from field_coverage.msg import LatLon, Ring, Tuning

from flying import Ground, polygon
from station import Reply, assert_fails, assert_holds, survey
from vehicles import FENCE, MISSION, SPEED, TRIGGER, WAYPOINT, ArduPilot, ArduPilot47, Px4, lossy, mav

GROUND = Ground(52.0, 5.0)
SHARED = {"acceptance_radius_m": 2.0, "descent_rate_mps": 1.5, "land_height_m": 10.0}
STOCK = {
    Px4: {
        "accel_mps2": 3.0,
        "jerk_mps3": 4.0,
        "corner_gain": 0.5,
        "climb_rate_mps": 3.0,
        "land_rate_mps": 0.7,
    },
    ArduPilot: {"accel_mps2": 2.5, "jerk_mps3": 1.0, "climb_rate_mps": 2.5, "land_rate_mps": 0.5},
}
FAULTS = {
    Px4: [
        ({"TRIG_MODE": 0}, "TRIG_MODE is 0"),
        ({"MPC_XY_VEL_MAX": 6.0}, "MPC_XY_VEL_MAX is 6, under the planned 8.5 m/s"),
        ({"MPC_ACC_HOR": 5.0}, "timed for 3: set vehicle.accel_mps2 to 5"),
        ({"MPC_Z_VEL_MAX_DN": 1.0}, "vehicle.descent_rate_mps"),
        ({"GF_MAX_HOR_DIST": 100.0}, "goes 171 m from home"),
        ({"GF_ACTION": 1}, "the fence does not stop it"),
        ({"MPC_JERK_AUTO": None}, "MPC_JERK_AUTO could not be read"),
    ],
    ArduPilot: [
        ({"CAM1_TYPE": 0}, "CAM1_TYPE is 0"),
        ({"CAM_AUTO_ONLY": 1}, "CAM_AUTO_ONLY is 1"),
        ({"WPNAV_ACCEL": 400.0}, "timed for 250: set vehicle.accel_mps2 to 4"),
        ({"WPNAV_RADIUS": 500.0}, "vehicle.acceptance_radius_m to 5"),
        ({"LAND_SPEED_HIGH": 300}, "vehicle.descent_rate_mps to 3"),
        ({"FENCE_TYPE": 7, "FENCE_RADIUS": 150.0}, "171 m from home: raise it, or set FENCE_TYPE to 4"),
        ({"FENCE_TYPE": 5, "FENCE_ALT_MAX": 45.0}, "46 m above home"),
        ({"FENCE_ENABLE": 0, "FENCE_TYPE": 7, "FENCE_RADIUS": 150.0}, "the fence does not stop it"),
    ],
    ArduPilot47: [
        ({"WP_ACC": 4.0}, "WP_ACC is 4, but the flight is timed for 2.5: set vehicle.accel_mps2 to 4"),
        ({"WP_JERK": 4.0}, "vehicle.jerk_mps3 to 4"),
        ({"WP_RADIUS_M": 5.0}, "vehicle.acceptance_radius_m to 5"),
        ({"LAND_SPD_HIGH_MS": 3.0}, "vehicle.descent_rate_mps to 3"),
        ({"LAND_ALT_LOW_M": 5.0}, "vehicle.land_height_m to 5"),
    ],
}


def stock_survey(firmware, **fields):
    firmware = Px4 if firmware is Px4 else ArduPilot
    tuning = Tuning(**SHARED, **STOCK[firmware])
    return survey(**{"autopilot": firmware.__name__.lower(), "tuning": tuning} | fields)


def test_a_mission_that_px4_stores_but_will_not_fly_is_a_failure(station):
    vehicle = station.connect(Px4)
    here, elsewhere = survey(fenced=True), survey(lat=53.0, revision=2)
    assert_holds(vehicle, here, station.upload(here))
    assert_fails(
        station.upload(elsewhere), Reply.ERROR_REFUSED, "will not fly it", "fence from another field"
    )
    elsewhere = survey(lat=53.0, revision=3, fenced=True)
    vehicle.position = (53.0, 5.0)
    assert_holds(vehicle, elsewhere, station.upload(elsewhere))

    vehicle.mission_state = lambda: mav.MISSION_STATE_UNKNOWN
    assert "does not say whether it will fly" in station.upload(elsewhere).warnings[0]


@pytest.mark.parametrize("firmware", [ArduPilot, Px4])
def test_a_vehicle_that_is_no_copter_is_refused_and_left_untouched(station, firmware):
    vehicle, sortie = station.connect(firmware), survey(fenced=True)
    for kind in ("FIXED_WING", "GROUND_ROVER", "VTOL_TILTROTOR", "SURFACE_BOAT"):
        vehicle.kind = getattr(mav, f"MAV_TYPE_{kind}")
        station.state()
        assert_fails(station.upload(sortie), Reply.ERROR_REFUSED, kind, "for a copter")
    assert vehicle.count_heard("MISSION_COUNT") == 0
    vehicle.kind = mav.MAV_TYPE_HEXAROTOR
    station.state()
    assert_holds(vehicle, sortie, station.upload(sortie))


@pytest.mark.parametrize("firmware", [ArduPilot, ArduPilot47, Px4])
def test_each_parameter_that_spoils_the_flight_is_named_and_no_other(station, firmware):
    vehicle, sortie = station.connect(firmware, timeout_s=0.4), stock_survey(firmware, fenced=True)
    assert station.upload(sortie).warnings == []
    for changes, words in FAULTS[firmware]:
        vehicle.parameters = firmware.PARAMETERS | changes
        reply = station.upload(sortie)
        assert reply.success and len(reply.warnings) == 1, reply.message
        assert words in reply.warnings[0] and words in reply.message


def test_a_plan_for_the_other_autopilot_is_one_warning_even_on_a_lossy_link(station):
    loses = lossy(0.15, 1)
    station.connect(ArduPilot, drops=lambda message: "PARAM" in message.get_type() and loses(message))
    (warning,) = station.upload(stock_survey(Px4)).warnings
    assert "vehicle.autopilot" in warning and loses.tally["PARAM_VALUE"]


def carry(station, vehicle, position):
    """Until the bridge has heard of it."""
    vehicle.position = position
    station.state(is_wanted=lambda state: abs(state.latitude - position[0]) < 1e-6)


@pytest.mark.parametrize("airborne", [False, True])
def test_a_way_to_the_start_across_a_zone_is_refused(station, airborne):
    vehicle = station.connect(Px4, armed=airborne, home=(51.997, 5.0005))
    sortie = survey(fenced=True, airborne=airborne)
    reply = station.upload(sortie, allow_armed=True, skip_fence=True)
    assert_fails(reply, Reply.ERROR_OUTDATED, "cross a no-fly zone", "replan" if airborne else "carry it")
    carry(station, vehicle, (51.98, 4.995))
    assert_fails(station.upload(sortie, allow_armed=True), Reply.ERROR_OUTDATED, "cross the geofence")
    assert vehicle.count_heard("MISSION_COUNT") == 0
    carry(station, vehicle, (51.997, 4.999))
    assert_holds(vehicle, sortie, station.upload(sortie, allow_armed=True))


def circle(centre, radius_m, count):
    return [centre + cmath.rect(radius_m, math.tau * index / count) for index in range(count)]


def zone(points):
    return Ring(points=[LatLon(latitude=lat, longitude=lon) for lat, lon in map(GROUND.degrees, points)])


def test_a_large_fence_is_simplified_outwards_or_else_refused(station):
    vehicle, pond = station.connect(Px4), circle(-45 + 110j, 40, 300)
    sortie = survey(no_fly=[zone(pond)])
    reply = station.upload(sortie)
    assert_holds(vehicle, sortie, reply)
    held = polygon(GROUND.metres(item.x / 1e7, item.y / 1e7) for item in vehicle.lists[FENCE])
    assert reply.fence_items == 64
    assert held.buffer(0.03).contains(polygon(pond)) and shapely.hausdorff_distance(held, polygon(pond)) < 0.5

    trees = [zone(circle(-50 + 10j * row, 2, 4)) for row in range(22)]
    assert_fails(station.upload(survey(revision=2, no_fly=trees)), Reply.ERROR_REFUSED, "fence of 88 items")


@pytest.mark.parametrize("airborne", [False, True])
def test_ardupilot_gets_its_speed_and_pitch_again_on_every_leg(station, airborne):
    vehicle = station.connect(ArduPilot, armed=airborne)
    sortie = survey(3, airborne=airborne, gimbal_pitch_deg=-65.0, repeats_settings=True)
    assert station.upload(sortie, allow_armed=True).success
    items = vehicle.lists[MISSION]
    starts = [index for index, item in enumerate(items) if item.command == TRIGGER and item.param1]
    assert len(starts) == 3
    for index in starts:
        waypoint, gimbal, _, speed = items[index - 2 : index + 2]
        # Only as the first action does the gimbal's item leave the heading to the next leg.
        assert waypoint.command == WAYPOINT
        assert (gimbal.command, gimbal.param1) == (mav.MAV_CMD_DO_MOUNT_CONTROL, -65)
        assert (speed.command, speed.param2) == (SPEED, 8.5)
        assert [item.command for item in items[index + 2 : index + 5]] == [WAYPOINT, TRIGGER, SPEED]
