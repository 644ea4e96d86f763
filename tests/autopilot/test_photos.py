"""With `mission.photo_feedback`, the photos that the autopilots report decide what is explored."""

import itertools

import pytest
from field_coverage.msg import Field, Status
from field_coverage.srv import Replan, Upload
from rcl_interfaces.msg import Log

import farm
from day import CAMERA, GROUND, Day, farm_message, share_photographed
from flying import Flight
from vehicles import ArduPilot, Px4, lossy, mav


class TriggersOnly(Px4):
    def photo_message(self, lat, lon):
        self.position = (lat / 1e7, lon / 1e7)
        self.send_telemetry()
        return mav.MAVLink_camera_trigger_message(0, self.photo_count - 1)


class Solo:
    def __init__(self, station, firmware, **attributes):
        self.ros = ros = station.ros
        rules = {"mission.auto_replan": False, "mission.photo_feedback": True, "effort": 0.2}
        ros.start("planner_node", {"use_sim_time": True, **rules, **CAMERA})
        station.start_bridge({"use_sim_time": True})
        self.statuses, self.log, self.day = (
            ros.watch("status", Status),
            ros.watch("/rosout", Log),
            Day(station),
        )
        self.flight = Flight(
            station.add(firmware, home=GROUND.degrees(farm.HOMES["uav1"]), **attributes), GROUND
        )
        self.flights = {"uav1": self.flight}
        self.day.step(self.flights)
        ros.publisher("field", Field).publish(farm_message())
        ros.latest(self.statuses, lambda status: status.revision)

    def fly(self, revision=1):
        assert self.ros.call("upload", Upload, uav_id="uav1", min_revision=revision).success
        self.flight.vehicle.armed = True
        while self.flight.vehicle.armed:
            self.day.step(self.flights)
        return self.ros.latest(self.statuses, lambda status: status.uavs[0].state == "idle")

    def warnings(self):
        return [entry.msg for entry in self.log if entry.level == Log.WARN and "photos" in entry.msg]


@pytest.mark.parametrize("firmware", [ArduPilot, Px4, TriggersOnly])
def test_lost_reports_cause_no_second_flight(station, firmware):
    loses = lossy(0.25, 1)
    solo = Solo(station, firmware, drops=lambda message: "CAMERA" in message.get_type() and loses(message))
    assert solo.fly().phase == Status.PHASE_COMPLETE, solo.warnings()
    assert loses.tally.total() > 20


@pytest.mark.parametrize(
    ("firmware", "failing", "words"),
    [(ArduPilot, range(45, 10_000), "reports no photos"), (Px4, [20, 47, 48], "has left out photos")],
)
def test_what_a_failing_camera_missed_is_flown_again(station, firmware, failing, words):
    solo, shots = Solo(station, firmware), itertools.count()
    solo.flight.does_camera_work = lambda: next(shots) not in failing
    status = solo.fly()
    assert status.phase == Status.PHASE_SURVEYING and any(words in text for text in solo.warnings())
    photographed = share_photographed(solo.flights)
    assert photographed < 0.999

    solo.flight.does_camera_work = lambda: True
    solo.flight.vehicle.photo_count = 0
    revision = solo.ros.call("replan", Replan).revision
    # Only a replan measures the area. Until then it is estimated by the lanes' length.
    status = solo.ros.latest(solo.statuses, lambda status: status.revision == revision)
    assert photographed - 0.05 < status.explored < photographed + 0.001
    assert solo.fly(revision).phase == Status.PHASE_COMPLETE
    # A reported photo is trusted to 4 m, which may leave a sliver. One photo's cell is 0.7 %.
    assert share_photographed(solo.flights) > 0.999
