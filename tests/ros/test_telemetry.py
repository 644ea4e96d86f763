"""Progress from `fleet_state`, and from the topics of MAVROS and ArduPilot's DDS bridge."""

import math
from functools import partial

import pytest
from field_coverage.msg import Status, UavState, UavStatus
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from rcl_interfaces.msg import Log
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import BatteryState, NavSatFix, NavSatStatus
from std_msgs.msg import Header

from ground_control import HOMES, GroundControl, homes, planned_place, state, wgs84

BRIDGE = {"uavs.uav1.fix_topic": "mavros/global_position/global", "uavs.uav1.battery_topic": "mavros/battery"}
# MAVROS gives heights above the ellipsoid.
GROUND_HEIGHT_M = 243.0


def fly_by_fixes(ground, duration_s, status=NavSatStatus.STATUS_FIX):
    fixes = ground.ros.publisher(BRIDGE["uavs.uav1.fix_topic"], NavSatFix, qos_profile_sensor_data)
    for _ in range(math.ceil(duration_s)):
        ground.tick()
        x, y, z = ground.place("uav1")
        lat, lon = wgs84(x, y)
        fix = NavSatFix(
            status=NavSatStatus(status=status), latitude=lat, longitude=lon, altitude=GROUND_HEIGHT_M + z
        )
        fixes.publish(fix)
        ground.parameter("planner")


def test_status_follows_a_uav_to_the_end(ros):
    ground = GroundControl(ros, homes(1), simulated=True).planned()
    makespan_s = ground.statuses[-1].makespan_s
    ground.fly(["uav1"], makespan_s / 2)
    status = ground.fresh_status()
    (uav,) = status.uavs
    assert (status.phase, uav.state, uav.altitude_m) == (Status.PHASE_SURVEYING, UavStatus.STATE_FLYING, 60)
    assert (status.explored, uav.progress) == pytest.approx((0.5, 0.5), abs=0.15)
    assert (status.time_left_s, uav.time_left_s) == pytest.approx((makespan_s / 2,) * 2, abs=5)
    assert ground.fly_to_the_end(["uav1"]).explored == pytest.approx(1, abs=1e-4)
    assert not ros.latest(ground.sorties["uav1"], lambda sortie: sortie.number == 0).waypoints


def test_the_clock_and_the_paths_stamps_start_at_the_first_take_off(ros):
    ground, paths = GroundControl(ros, homes(1), simulated=True).planned(), ros.watch("uav1/path", Path)
    sortie, makespan_s = ground.sortie("uav1", 1), ground.statuses[-1].makespan_s
    for time_s in range(-200, 60):
        ground.tick()
        ground.report(state("uav1", *planned_place(sortie, time_s)))
    status = ground.fresh_status()
    assert (status.revision, status.time_left_s) == (1, pytest.approx(makespan_s - 60, abs=5))
    assert status.uavs[0].late_s == pytest.approx(0, abs=5) and len(ground.sorties["uav1"]) == 1
    assert [path.poses[0].header.stamp.sec - ground.START_S for path in paths] == pytest.approx(
        [0, 200], abs=5
    )


def test_fixes_alone_take_a_mission_to_its_end(ros):
    ground = GroundControl(ros, {**BRIDGE, **homes(1)}, simulated=True).planned()
    fly_by_fixes(ground, ground.statuses[-1].makespan_s + 30)
    status = ground.status(lambda status: status.phase == Status.PHASE_COMPLETE)
    assert (status.revision, status.explored) == (1, pytest.approx(1, abs=1e-4))


@pytest.mark.parametrize("fix_topic", ["ap/navsat", "ap/navsat/navsat0"])
def test_ardupilots_pose_gives_the_height_beside_its_fixes(ros, fix_topic):
    ground = GroundControl(ros, {"uavs.uav1.fix_topic": fix_topic, **homes(1)}, simulated=True).planned()
    fixes = ros.publisher(fix_topic, NavSatFix, qos_profile_sensor_data)
    poses = ros.publisher("ap/pose/filtered", PoseStamped, qos_profile_sensor_data)

    def fly(duration_s):
        for _ in range(math.ceil(duration_s)):
            ground.tick()
            pose = PoseStamped(header=Header(frame_id="base_link"))
            x, y, pose.pose.position.z = ground.place("uav1")
            lat, lon = wgs84(x, y)
            poses.publish(pose)
            fixes.publish(
                NavSatFix(status=NavSatStatus(status=0), latitude=lat, longitude=lon, altitude=300.0)
            )
            ground.parameter("planner")

    half_s = ground.statuses[-1].makespan_s / 2
    fly(half_s)
    (uav,) = ground.fresh_status().uavs
    assert (uav.state, uav.altitude_m) == (UavStatus.STATE_FLYING, 60)
    fly(half_s + 15)
    status = ground.status(lambda status: status.phase == Status.PHASE_COMPLETE)
    assert (status.revision, status.explored) == (1, pytest.approx(1, abs=1e-4))


def test_positions_without_a_fix_mark_nothing(ros):
    ground = GroundControl(ros, {**BRIDGE, **homes(1)}, simulated=True).planned()
    fly_by_fixes(ground, 100, NavSatStatus.STATUS_NO_FIX)
    status = ground.fresh_status()
    assert status.explored == 0 and math.isnan(status.uavs[0].latitude)


def test_no_spelling_of_an_unknown_battery_is_taken_for_a_charge(ros):
    ground = GroundControl(ros, homes(1))
    assert ground.set("uavs.uav1.battery_topic", "ap/battery").successful
    batteries = ros.publisher("ap/battery", BatteryState, qos_profile_sensor_data)
    charged = partial(batteries.publish, BatteryState(present=True, percentage=0.75))
    for present, percentage in [(True, -0.01), (True, math.nan), (True, -1.0), (False, 0.1)]:
        ground.repeat_until(lambda status: status.uavs[0].battery == 0.75, charged)
        unknown = partial(batteries.publish, BatteryState(present=present, percentage=percentage))
        ground.repeat_until(lambda status: math.isnan(status.uavs[0].battery), unknown)


@pytest.mark.parametrize(
    "label", [lambda n: {"location": f"id{n}"}, lambda n: {"header": Header(frame_id=str(n))}]
)
def test_a_second_battery_on_the_topic_is_not_the_flight_battery(ros, label):
    ground = GroundControl(ros, {**BRIDGE, **homes(1)})
    batteries = ros.publisher(BRIDGE["uavs.uav1.battery_topic"], BatteryState, qos_profile_sensor_data)

    def send(charges):
        for number, percentage in charges.items():
            batteries.publish(BatteryState(present=True, percentage=percentage, **label(number)))

    ground.repeat_until(lambda status: status.uavs[0].battery == 0.5, partial(send, {1: 0.5}))
    ground.repeat_until(lambda status: status.uavs[0].battery == 0.75, partial(send, {0: 0.75, 1: 0.25}))
    send({1: 0.25})
    assert ground.fresh_status().uavs[0].battery == 0.75


def test_a_charge_that_is_not_used_is_refused_in_words(ros):
    ground = GroundControl(ros, {**BRIDGE, **homes(1)})
    batteries = ros.publisher(BRIDGE["uavs.uav1.battery_topic"], BatteryState, qos_profile_sensor_data)
    for words, send in [
        ("present is false", partial(batteries.publish, BatteryState(percentage=0.75))),
        ("percentage is above 1", partial(batteries.publish, BatteryState(present=True, percentage=75.0))),
        ("battery is above 1", partial(ground.report, state("uav1", 0, 0, battery=75.0))),
    ]:
        ground.repeat_until(lambda status, words=words: words in status.message, send)
        assert math.isnan(ground.fresh_status().uavs[0].battery)


def test_a_fix_whose_status_was_never_set_is_refused_in_words(ros):
    ground = GroundControl(ros, {**BRIDGE, **homes(1)})
    fixes = ros.publisher(BRIDGE["uavs.uav1.fix_topic"], NavSatFix, qos_profile_sensor_data)
    send = partial(fixes.publish, NavSatFix(latitude=52.0, longitude=5.0))
    ground.repeat_until(lambda status: "status.status is left at -2" in status.message, send)
    assert math.isnan(ros.latest(ros.watch("origin", NavSatFix)).altitude)


@pytest.mark.parametrize("report", [lambda _: 0.0, lambda height_m: height_m + GROUND_HEIGHT_M])
def test_a_height_left_at_zero_or_above_the_sea_is_told(ros, report):
    ground = GroundControl(ros, homes(1), simulated=True).planned()
    for _ in range(70):
        ground.tick()
        x, y, height_m = ground.place("uav1")
        ground.report(state("uav1", x, y, report(height_m)))
    assert ground.told("report its height above home").explored == 0


def test_a_bad_id_is_told_once_and_the_others_are_heard(ros):
    ground, log = GroundControl(ros), ros.watch("/rosout", Log)
    fleet = [state("../up", 0, 0), UavState(id="adrift", latitude=math.nan), state("uav1", *HOMES["uav1"])]
    ground.report_until(lambda status: any(uav.id == "uav1" for uav in status.uavs), *fleet)
    for _ in range(20):
        ground.report(*fleet)
    assert ground.told("../up").error_code
    ground.fresh_status()
    assert sum("../up" in entry.msg for entry in log) == 1


def test_the_65th_uav_is_refused(ros):
    ground = GroundControl(ros)
    ground.report_until(lambda status: status.uavs, *(state(f"u{n}", 20 * n, 0) for n in range(65)))
    assert len(ground.told("64").uavs) == 64
