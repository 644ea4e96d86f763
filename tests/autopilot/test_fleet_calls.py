"""`upload_fleet` and `replan_in_flight`, with the real planner, and with a failure at each step."""

import pytest
from field_coverage.msg import Field, Status, UavStatus
from field_coverage.srv import ReplanInFlight, Upload, UploadFleet

import farm
from day import CAMERA, GROUND, Day, farm_message, share_photographed
from flying import Flight
from separation import SEPARATION_M, closest_approach_m
from station import Reply, assert_fails, survey
from vehicles import MISSION, ArduPilot, Px4, dead_from, mav

HOMES = farm.HOMES | {"uav3": 200 + 0j}
FIRMWARES = {"uav1": Px4, "uav2": ArduPilot, "uav3": Px4}
# About what the firmwares lose, so that a fleet of one kind keeps near its timeline.
CORNER_S = 3.0
ON_TIME = dict.fromkeys(HOMES, 0)


class Fleet:
    """Three vehicles, each in the middle of a lane."""

    def __init__(self, station, auto_replan=False, allow_mode_changes=True, firmware=None, late_s=ON_TIME):
        self.ros = ros = station.ros
        parameters = {"use_sim_time": True, "mission.auto_replan": auto_replan, "effort": 0.2, **CAMERA}
        if firmware:
            parameters["vehicle.autopilot"] = firmware.__name__.lower()
        self.planner = ros.start("planner_node", parameters)
        station.start_bridge({"use_sim_time": True, "allow_mode_changes": allow_mode_changes})
        self.statuses, self.day = ros.watch("status", Status), Day(station)
        self.vehicles = {
            uav: station.add(firmware or FIRMWARES[uav], system=system, home=GROUND.degrees(home))
            for system, (uav, home) in enumerate(HOMES.items(), 1)
        }
        self.flights = {uav: Flight(vehicle, GROUND) for uav, vehicle in self.vehicles.items()}
        for flight in self.flights.values() if firmware else ():
            flight.corner_s = CORNER_S
        self.heard, self.tracks = dict(self.flights), {uav: [] for uav in HOMES}
        self.step()
        ros.latest(self.statuses, lambda status: len(status.uavs) == 3)
        ros.publisher("field", Field).publish(farm_message())
        ros.latest(self.statuses, lambda status: status.revision)
        reply = ros.call("upload_fleet", UploadFleet, min_revision=1)
        assert reply.success, reply.message
        start_s = self.day.time_s
        waiting = {uav.id: uav.takeoff_delay_s + late_s[uav.id] for uav in reply.uavs}
        while not all(len(flight.photos) > 5 and flight.spacing_m for flight in self.flights.values()):
            for uav in [uav for uav, delay_s in waiting.items() if self.day.time_s >= start_s + delay_s]:
                self.vehicles[uav].armed = True
                del waiting[uav]
            self.step()

    def step(self):
        self.day.step(self.heard)
        for uav, flight in self.flights.items():
            self.tracks[uav].append(
                (self.day.time_s, flight.at.real, flight.at.imag, flight.vehicle.altitude_m)
            )

    def until(self, find):
        """Only braking takes simulated time, so that a test decides where the fleet is."""

        def brake_and_find():
            if any(it.mode != "mission" and it.velocity_mps for it in self.vehicles.values()):
                self.step()
            return find()

        return self.ros.until(brake_and_find)

    def replan(self, **request):
        return self.until(self.ros.request("replan_in_flight", ReplanInFlight, **request).result)

    def on_hearing(self, uav, name, act):
        """Acts once, when that vehicle gets such a message."""
        vehicle = self.vehicles[uav]

        def drops(message):
            if message.get_type() == name and message.get_srcSystem() == 245:
                vehicle.drops = lambda message: False
                act()
            return False

        vehicle.drops = drops

    def finish(self, uavs):
        while any(self.vehicles[uav].armed for uav in uavs):
            self.step()
        assert share_photographed(self.flights) > 1 - 1e-6
        self.ros.latest(self.statuses, lambda status: status.explored > 1 - 1e-4)

    def modes(self):
        return [vehicle.mode for vehicle in self.vehicles.values()]

    def mode_commands(self):
        return [it.commands(mav.MAV_CMD_DO_SET_MODE) for it in self.vehicles.values()]


def outline(reply):
    return [(uav.activity, uav.revision) for uav in reply.uavs]


def assert_stopped_at(reply, step, *words):
    assert (reply.success, reply.failed_step) == (False, step), reply.message
    assert all(word in reply.message for word in words), reply.message


def test_one_call_takes_a_uav_out_and_no_photo_is_lost(station):
    fleet = Fleet(station)
    reply = fleet.replan(lost=["uav3"])
    assert reply.success and "still holding in the air: uav3" in reply.message, reply.message
    assert outline(reply) == [("flying", 2), ("flying", 2), ("holding", 1)]
    fleet.finish(["uav1", "uav2"])
    for vehicle, commands in zip(fleet.vehicles.values(), fleet.mode_commands(), strict=True):
        assert {command.param1 for command in commands} == {mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED}
        assert not vehicle.commands(mav.MAV_CMD_COMPONENT_ARM_DISARM)


@pytest.mark.parametrize("firmware", [ArduPilot, Px4])
def test_three_take_off_late_one_lands_in_mid_lane_and_they_stay_apart(station, firmware):
    fleet = Fleet(station, firmware=firmware, late_s={"uav1": 0, "uav2": 30, "uav3": 12})
    fleet.vehicles["uav2"].mode = "land"
    assert outline(fleet.replan(lost=["uav2"])) == [("flying", 2), ("returning", 1), ("flying", 2)]
    fleet.finish(HOMES)
    assert SEPARATION_M <= closest_approach_m(fleet.tracks.values()) < 1000


def test_a_lost_uavs_pilot_may_call_it_home_during_the_hold(station):
    fleet = Fleet(station)
    lost = fleet.vehicles["uav2"]
    lost.refused_modes = {"hold"}

    def call_home():
        lost.mode = "return"
        lost.send_telemetry()

    fleet.on_hearing("uav2", "COMMAND_LONG", call_home)
    reply = fleet.replan(lost=["uav2"])
    assert reply.success and "uav2 was not held" in reply.message, reply.message
    assert outline(reply) == [("flying", 2), ("returning", 1), ("flying", 2)]


def test_a_lost_uav_that_has_just_gone_silent_does_not_stop_the_others(station):
    fleet = Fleet(station)
    del fleet.heard["uav2"]
    fleet.vehicles["uav2"].close()
    fleet.vehicles["uav2"].velocity_mps = 0
    assert outline(fleet.replan(lost=["uav2"])) == [("flying", 2), ("silent", 1), ("flying", 2)]
    fleet.finish(["uav1", "uav3"])


@pytest.mark.parametrize(("uav", "mode"), [("uav1", "land"), ("uav2", "return")])
def test_the_planner_replans_by_itself_when_a_pilot_calls_a_uav_back(station, uav, mode):
    fleet = Fleet(station, auto_replan=True)
    others = [other for other in HOMES if other != uav]
    fleet.vehicles[uav].mode = mode
    fleet.until(lambda: sum(map(len, fleet.mode_commands())) >= 4 and fleet.modes().count("mission") == 2)
    states = {it.id: it.state for it in fleet.statuses[-1].uavs}
    assert states[uav] == UavStatus.STATE_UNAVAILABLE
    assert not fleet.vehicles[uav].commands(mav.MAV_CMD_DO_SET_MODE)
    assert fleet.ros.set_parameters("planner", {"mission.auto_replan": False})[0].successful
    fleet.finish(others)


def test_no_mode_is_changed_unless_that_is_allowed(station):
    fleet = Fleet(station, auto_replan=True, allow_mode_changes=False)
    assert_stopped_at(fleet.replan(), "start", "allow_mode_changes")
    fleet.vehicles["uav3"].mode = "return"
    fleet.until(lambda: fleet.statuses[-1].revision == 2)
    fleet.ros.spin_for(1)
    assert fleet.mode_commands() == [[], [], []]


def test_a_call_that_cannot_succeed_changes_nothing(station):
    fleet = Fleet(station)
    assert_stopped_at(fleet.replan(lost=["uav9"]), "start", "unknown UAV")
    for mode, words in [("pilot", "in its pilot's hands"), ("hold", "held by its pilot")]:
        fleet.vehicles["uav1"].mode = mode
        fleet.until(lambda: not fleet.vehicles["uav1"].velocity_mps)
        fleet.ros.spin_for(0.3)
        assert_stopped_at(fleet.replan(), "start", "uav1", words)
    assert fleet.ros.stop(fleet.planner) == 0
    fleet.ros.spin_for(1)
    assert_stopped_at(fleet.replan(lost=["uav1"]), "start", "replan does not answer")
    assert fleet.mode_commands() == [[], [], []]


def test_after_a_failure_at_each_step_the_fleet_holds_and_the_next_call_goes_on(station):
    fleet = Fleet(station)
    uav1, uav2, _ = fleet.vehicles.values()

    uav2.refused_modes = {"hold"}
    reply = fleet.replan()
    assert_stopped_at(reply, "hold", "uav2 was not held", "MAV_RESULT_FAILED")
    assert (reply.revision, outline(reply)) == (0, [("holding", 1), ("flying", 1), ("holding", 1)])
    uav2.refused_modes = set()

    def fail_all():
        for vehicle in fleet.vehicles.values():
            vehicle.status = mav.MAV_STATE_CRITICAL

    fleet.on_hearing("uav2", "COMMAND_LONG", fail_all)
    reply = fleet.replan()
    assert_stopped_at(reply, "replan", "the planner refuses")
    assert outline(reply) == [("holding", 1)] * 3
    for vehicle in fleet.vehicles.values():
        vehicle.status = mav.MAV_STATE_ACTIVE
    fleet.step()

    uav2.capacity[MISSION] = 5
    reply = fleet.replan()
    assert_stopped_at(reply, "upload", "uav2", "NO_SPACE", "still holding in the air: uav1, uav2, uav3")
    assert outline(reply) == [("holding", 2), ("holding", 0), ("holding", 2)]
    assert [uav.error_code for uav in reply.uavs] == [0, Reply.ERROR_REFUSED, 0]
    uav2.capacity[MISSION] = 700

    uav1.refused_modes = {"mission"}
    reply = fleet.replan()
    assert_stopped_at(reply, "resume", "uav1 did not resume")
    assert (outline(reply), fleet.modes()) == ([("holding", 3)] * 3, ["hold"] * 3)
    uav1.refused_modes = set()

    assert outline(fleet.replan()) == [("flying", 4)] * 3
    fleet.finish(HOMES)


def test_a_link_that_dies_during_the_upload_leaves_the_others_holding(station):
    fleet = Fleet(station)
    fleet.vehicles["uav2"].drops = dead_from(lambda message: message.get_type() == "MISSION_ITEM_INT")
    reply = fleet.replan()
    assert_stopped_at(reply, "upload", "uav2: no answer")
    assert fleet.modes() == ["hold"] * 3


@pytest.mark.parametrize("modes", [["pilot"], ["pilot", "hold"]])
def test_a_pilots_mode_change_during_the_call_wins(station, modes):
    fleet = Fleet(station)
    taken = fleet.vehicles["uav1"]

    def take_over():
        for mode in modes:
            taken.mode = mode
            taken.send_telemetry()

    fleet.on_hearing("uav1", "MISSION_COUNT", take_over)
    assert_stopped_at(fleet.replan(), "resume", "uav1", "its pilot")
    assert fleet.modes() == [modes[-1], "hold", "hold"]
    assert len(taken.commands(mav.MAV_CMD_DO_SET_MODE)) == 1


def test_upload_fleet_names_the_vehicle_at_fault_and_leaves_a_flying_one_alone(station):
    station.start_bridge({f"uavs.uav{system}.system_id": system for system in (1, 2, 3)})
    first, second, idle = (station.add(system=system, armed=system == 2) for system in (1, 2, 3))
    sortie = survey()
    for uav, own in {"uav1": sortie, "uav2": sortie, "uav3": survey(waypoints=[])}.items():
        station.publish(own, uav)
    reply = station.ros.call("upload_fleet", UploadFleet)
    assert not reply.success and "uav2: it is armed" in reply.message
    assert [(uav.revision, uav.error_code) for uav in reply.uavs] == [(1, 0), (0, Reply.ERROR_ARMED), (0, 0)]

    first.armed, second.armed = True, False
    station.ros.spin_for(0.3)
    second.drops = lambda message: message.get_type() == "MISSION_ITEM_INT"
    call = station.ros.request("upload_fleet", UploadFleet)
    station.ros.until(lambda: second.transfers)
    assert_fails(station.ros.call("upload", Upload, uav_id="uav1"), Reply.ERROR_BUSY)
    second.drops = lambda message: False
    reply = station.ros.until(call.result)
    assert (reply.success, reply.revision) == (True, 1), reply.message
    assert outline(reply) == [("flying", 1), ("on_ground", 1), ("on_ground", 0)]
    assert [vehicle.count_heard("MISSION_COUNT") for vehicle in (first, idle)] == [1, 0]

    station.publish(survey(revision=2), "uav3")
    assert (
        "not all of the latest plan" in station.ros.call("upload_fleet", UploadFleet, min_revision=1).message
    )
