"""The `upload` service against MAVSDK's server and against stand-ins for ArduPilot and PX4."""

import math

import pytest
from field_coverage.msg import Tuning
from field_coverage.srv import Upload
from mavsdk import ComponentType, Configuration, Mavsdk
from mavsdk.plugins.mission_raw_server import MissionRawServer
from rcl_interfaces.msg import Log

from radios import LOOPBACK
from station import Reply, assert_fails, assert_holds, assert_items_fly, survey
from vehicles import FENCE, MISSION, TRIGGER, YAW, ArduPilot, Px4, Transfer, dead_from, lossy, mav

either_firmware = pytest.mark.parametrize("firmware", [ArduPilot, Px4])


def is_item(message, seq):
    return message.get_type() == "MISSION_ITEM_INT" and message.seq == seq


def test_mavsdk_takes_the_fence_and_a_long_mission(station):
    station.start_bridge({"uavs.uav1.system_id": 1})
    sortie, received, current = survey(lanes=120, fenced=True), [], []
    with Mavsdk(Configuration.create_with_component_type(ComponentType.AUTOPILOT)) as sdk:
        server = MissionRawServer(sdk.server_component())
        server.subscribe_incoming_mission(lambda _, plan, __: received.append(plan.mission_items))
        server.subscribe_current_item_changed(lambda item, _: current.append(item.seq))
        sdk.add_any_connection(f"udpout://{LOOPBACK}:{station.port}")
        reply = station.upload(sortie)
        assert reply.success, reply.message
        station.ros.until(lambda: len(received) == 2 and current)
    fence, mission = received
    assert [(point.command, point.param1) for point in fence] == [(5001, 4)] * 4 + [(5002, 4)] * 4
    assert {(point.x, point.y) for point in fence[4:]} == {
        (lat, lon) for lat in (519_980_000, 519_990_000) for lon in (50_000_000, 50_010_000)
    }
    assert_items_fly(mission, sortie, "px4")
    assert (reply.mission_items, reply.fence_items, current[-1]) == (484, 8, 0)


@either_firmware
def test_the_heartbeat_decides_on_the_home_item_and_nothing_else_is_commanded(station, firmware):
    vehicle = station.connect(firmware, current=7)
    sortie = survey(fenced=True, autopilot="px4" if firmware is ArduPilot else "ardupilot")
    assert_holds(vehicle, sortie, station.upload(sortie))
    assert len(vehicle.lists[FENCE]) == 8
    with vehicle.lock:
        commands = {message.command for message in vehicle.heard if message.get_type() == "COMMAND_LONG"}
        others = {message.get_type() for message in vehicle.heard if "MISSION_" not in message.get_type()}
        beats = {
            (beat.type, beat.get_srcSystem()) for beat in vehicle.heard if beat.get_type() == "HEARTBEAT"
        }
    assert commands <= {mav.MAV_CMD_DO_SET_MISSION_CURRENT, mav.MAV_CMD_SET_MESSAGE_INTERVAL}
    assert others <= {"HEARTBEAT", "COMMAND_LONG", "PARAM_REQUEST_READ"}
    assert beats <= {(mav.MAV_TYPE_ONBOARD_CONTROLLER, 245)}


@either_firmware
def test_yaws_holds_and_trigger_distances_reach_the_vehicle(station, firmware):
    vehicle, sortie = station.connect(firmware), survey(lanes=3)
    start, end = sortie.waypoints[4:6]
    start.faces_leg, start.hold_s, start.trigger_m, end.skips_photo = True, 1.0, 11.5, True
    assert_holds(vehicle, sortie, station.upload(sortie))
    assert [item.command for item in vehicle.lists[MISSION]].count(YAW) == (firmware is ArduPilot)


def test_a_fleet_on_one_link_that_loses_a_fifth_of_its_packets(station):
    station.start_bridge({"timeout_s": 0.4})
    firmwares = {1: ArduPilot, 2: ArduPilot, 3: ArduPilot, 4: Px4}
    vehicles = [
        station.add(firmwares[system], system=system, home=(50.0 + system, 5.0), drops=lossy(0.2, system))
        for system in firmwares
    ]
    sorties = [survey(lanes=3, lat=50.0 + system, fenced=True) for system in firmwares]
    uploads = [station.begin_upload(sortie, f"uav{system}") for system, sortie in enumerate(sorties, 1)]
    for vehicle, sortie, upload in zip(vehicles, sorties, uploads, strict=True):
        assert_holds(vehicle, sortie, station.ros.until(upload.result))
        assert vehicle.drops.tally["MISSION_ITEM_INT"] > 3


@either_firmware
def test_the_read_back_makes_up_for_a_lost_last_acknowledgement(station, firmware):
    def is_acceptance(message):
        return message.get_type() == "MISSION_ACK" and message.type == mav.MAV_MISSION_ACCEPTED

    vehicle = station.connect(firmware, timeout_s=0.3, drops=is_acceptance)
    assert_holds(vehicle, survey(), station.upload(survey()))


def test_a_refusal_gives_the_autopilots_reason(station):
    vehicle = station.connect(timeout_s=1.5, capacity={MISSION: 15, FENCE: 6})
    reply = station.upload(survey(lanes=5))
    assert_fails(
        reply, Reply.ERROR_REFUSED, "25 items", "MAV_MISSION_NO_SPACE", "Only 15 items are supported"
    )

    fenced = survey(revision=2, fenced=True)
    assert_fails(station.upload(fenced), Reply.ERROR_REFUSED, "fence of 8 items", "mission was not sent")
    assert vehicle.lists == {MISSION: [], FENCE: []}
    assert_holds(vehicle, fenced, station.upload(fenced, skip_fence=True))

    vehicle.refusal = lambda item: item.command == TRIGGER and mav.MAV_MISSION_UNSUPPORTED
    assert_fails(
        station.upload(survey(revision=3)), Reply.ERROR_REFUSED, "item 4", "UNSUPPORTED", "do not fly"
    )

    # The very answer that also follows a lost acknowledgement.
    vehicle.refusal = lambda item: item.seq == 16 and mav.MAV_MISSION_ERROR
    vehicle.capacity[MISSION] = 700
    assert_fails(
        station.upload(survey(lanes=3, revision=4)), Reply.ERROR_REFUSED, "item 16", "MAV_MISSION_ERROR"
    )

    vehicle.transfers[MISSION] = Transfer(partner=(255, 190), count=9)
    assert_fails(station.upload(survey(revision=5)), Reply.ERROR_REFUSED, "another station")


@pytest.mark.parametrize("last_seq", [5, 12])
def test_a_link_that_dies_in_mid_upload_is_a_failure_and_the_next_upload_mends_it(station, last_seq):
    vehicle = station.connect(timeout_s=0.3)
    old, new = survey(), survey(lat=52.1, revision=2)
    assert_holds(vehicle, old, station.upload(old))
    vehicle.drops = dead_from(lambda message: is_item(message, last_seq))
    assert_fails(
        station.upload(new), Reply.ERROR_LINK, f"item {last_seq}", "a mix of the old mission and the new"
    )
    assert {round(item.x / 1e7, 1) for item in vehicle.lists[MISSION][1:]} == {0, 52.0, 52.1}
    vehicle.drops = lambda message: False
    assert_holds(vehicle, new, station.upload(new))


@pytest.mark.parametrize(
    ("fatal", "words"), [("MISSION_REQUEST_INT", "read back"), ("COMMAND_LONG", "current item")]
)
def test_a_link_that_dies_after_the_last_item_is_a_failure_too(station, fatal, words):
    station.connect(timeout_s=0.3, drops=dead_from(lambda message: message.get_type() == fatal))
    assert_fails(station.upload(survey()), Reply.ERROR_LINK, words)


def test_a_mission_that_is_accepted_but_not_held_is_a_failure(station):
    vehicle = station.connect()
    for seq, name, value, words in [
        (5, "x", 520_000_000, "item 5 came back with another position"),
        (5, "z", 4.0, "another altitude"),
        (5, "frame", mav.MAV_FRAME_GLOBAL, "another altitude frame"),
        (2, "param2", 20.0, "item 2 came back with another parameter"),
        (4, "command", mav.MAV_CMD_DO_JUMP, "another command"),
    ]:
        vehicle.tamper = lambda item, change=(name, value), seq=seq: (
            item.seq == seq and setattr(item, *change)
        )
        assert_fails(station.upload(survey()), Reply.ERROR_MISMATCH, words)
    vehicle.store = lambda kind, transfer: None
    assert_fails(station.upload(survey(lanes=3, revision=2)), Reply.ERROR_MISMATCH, "holds 13")


@either_firmware
def test_an_armed_vehicle_takes_a_mission_only_on_request(station, firmware):
    vehicle = station.connect(firmware, current=9, knows_set_current_command=False)
    sortie = survey(airborne=True)
    assert_fails(station.upload(sortie, allow_armed=True), Reply.ERROR_OUTDATED, "starts in the air")
    vehicle.armed, vehicle.altitude_m = True, 40.0
    station.state(is_wanted=lambda state: state.altitude_m == 40)
    assert_fails(station.upload(sortie), Reply.ERROR_ARMED, "allow_armed")
    assert vehicle.count_heard("MISSION_COUNT") == 0
    assert_holds(vehicle, sortie, station.upload(sortie, allow_armed=True))


def test_a_second_request_is_turned_away_and_a_sortie_replaced_meanwhile_is_no_success(station):
    vehicle = station.connect(timeout_s=1.5, drops=lambda message: is_item(message, 3))
    first = station.begin_upload(survey())
    station.ros.until(lambda: vehicle.transfers)
    assert_fails(station.upload(survey(revision=2)), Reply.ERROR_BUSY)
    vehicle.drops = lambda message: False
    assert_fails(station.ros.until(first.result), Reply.ERROR_OUTDATED, "revision 1", "upload again")


def test_the_reply_says_how_long_to_wait_before_take_off(station):
    station.connect()
    sortie = survey(takeoff_delay_s=600.0)
    sortie.header.stamp.sec = station.ros.node.get_clock().now().to_msg().sec - 200
    assert 300 < station.upload(sortie).takeoff_delay_s <= 400
    sortie.revision, sortie.awaits_first_takeoff = 2, True
    reply = station.upload(sortie)
    assert (reply.takeoff_delay_s, reply.awaits_first_takeoff) == (600, True)
    assert "take off 600 s after the first UAV" in reply.message


def test_the_pilot_is_told_of_a_start_elsewhere_and_of_a_mission_gone_out_of_date(station):
    log = station.ros.watch("/rosout", Log)
    station.connect()
    assert "start" not in station.upload(survey()).message
    assert "111 m from the sortie's start" in station.upload(survey(lat=52.001, revision=2)).message
    station.ros.until(lambda: any("uav1 still holds sortie 1 of revision 1" in entry.msg for entry in log))


def test_requests_that_cannot_be_met_name_the_cause_and_send_nothing(station):
    station.start_bridge(
        {"timeout_s": 0.3, **{f"uavs.uav{system}.system_id": system for system in range(1, 5)}}
    )
    vehicle = station.add()
    station.publish(survey(), "uav3")
    station.publish(survey(), "uav4")
    slow = [
        (Reply.ERROR_UNKNOWN_UAV, "uav1", {"uav_id": "uav9"}),
        (Reply.ERROR_NO_SORTIE, "no sortie", {"uav_id": "uav2"}),
        (Reply.ERROR_OUTDATED, "revision 1, not 2", {"uav_id": "uav3", "min_revision": 2}),
        (Reply.ERROR_LINK, "no heartbeat from system 4", {"uav_id": "uav4"}),
    ]
    requests = [station.ros.request("upload", Upload, **fields) for _, _, fields in slow]
    nowhere, aloft = survey(), survey()
    nowhere.waypoints[3].latitude = math.nan
    aloft.waypoints.pop()
    unfit = {
        "nothing to fly": survey(waypoints=[]),
        "not on Earth": nowhere,
        "no landing": aloft,
        "no speed": survey(speed_mps=0.0),
        "radius under 1 m": survey(tuning=Tuning(acceptance_radius_m=0.5)),
        "DJI aircraft": survey(autopilot="dji"),
        "autopilot": survey(autopilot="betaflight"),
    }
    for revision, (words, sortie) in enumerate(unfit.items(), 1):
        sortie.revision = revision
        assert_fails(station.upload(sortie), Reply.ERROR_NO_SORTIE, words)
    for (error_code, words, _), request in zip(slow, requests, strict=True):
        assert_fails(station.ros.until(request.result), error_code, words)
    assert vehicle.count_heard("MISSION_COUNT") == 0


class BeingRead(Px4):
    """PX4 refuses an upload with a general error while another station, such as MAVROS, reads its mission."""

    refusals = 2

    def on_mission_count(self, count):
        self.refusals -= 1
        if self.refusals >= 0:
            self.ack(
                (count.get_srcSystem(), count.get_srcComponent()), mav.MAV_MISSION_ERROR, count.mission_type
            )
        else:
            super().on_mission_count(count)


def test_an_upload_waits_a_while_for_an_autopilot_that_is_being_read(station):
    vehicle = station.connect(BeingRead, timeout_s=0.3)
    assert_holds(vehicle, survey(), station.upload(survey()))
    vehicle.refusals = 1000
    assert_fails(station.upload(survey(revision=2)), Reply.ERROR_REFUSED, "MAV_MISSION_ERROR")
