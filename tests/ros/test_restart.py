"""The state file: a killed node carries on, and a bad file or disk loses nothing."""

import json
import shutil
import signal
from pathlib import Path

import pytest
from field_coverage.msg import Field, Sortie, Status, UavStatus
from sensor_msgs.msg import NavSatFix

from ground_control import SQUARE, GroundControl, field, geojson, homes, missed_m2
from ros_client import VOLATILE

KEPT = {"state_file": "state.json", **homes(2)}
# One file for each format that was ever released. Never edit or replace one.
RELEASED = sorted(Path(__file__).parent.glob("state-format-*.json"))


def kill_and_start(ground):
    ground.ros.stop(ground.process, signal.SIGKILL)
    ground.ros.spin_for(0.1)
    ground.start()


def latched(ros, topic, kind):
    return ros.latest(ros.watch(topic, kind))


def test_a_node_killed_in_mid_mission_carries_on(ros, tmp_path):
    ground = GroundControl(ros, KEPT, simulated=True).planned()
    ground.fly(["uav1", "uav2"], 50)
    assert ground.replan(lost=["uav2"]).success
    ground.fly(["uav1"], 30)
    before, sortie, origin = (
        ground.fresh_status(),
        ground.sortie("uav1", 2),
        latched(ros, "origin", NavSatFix),
    )
    for _ in range(2):
        saved = (tmp_path / "state.json").stat().st_mtime_ns
        ros.until(lambda saved=saved: (tmp_path / "state.json").stat().st_mtime_ns != saved)
    ground.sorties["uav1"].clear()
    kill_and_start(ground)
    after, origin_after = ground.fresh_status(), latched(ros, "origin", NavSatFix)
    assert (after.revision, after.explored) == (2, pytest.approx(before.explored)) and after.explored > 0.1
    assert after.uavs[1].state == UavStatus.STATE_LOST
    assert ground.sortie("uav1", 2).waypoints == sortie.waypoints
    assert (origin_after.latitude, origin_after.longitude) == (origin.latitude, origin.longitude)
    assert ground.fly_to_the_end(["uav1"]).explored == pytest.approx(1, abs=1e-4)


def test_a_plan_that_was_answered_is_never_lost(ros):
    ground = GroundControl(ros, KEPT).planned()
    for revision in (2, 3):
        assert ground.replan().revision == revision
        kill_and_start(ground)
        assert ground.statuses[-1].revision == revision


def test_what_was_set_and_sent_since_the_start_survives(ros, tmp_path):
    half = [*SQUARE[:2], (240, 100), (0, 100)]
    ground = GroundControl(ros, {"field_file": geojson(tmp_path / "field.json"), **KEPT})
    ground.sortie("uav1", 1)
    publisher = ros.publisher("field", Field, VOLATILE)
    ground.repeat_until(lambda status: status.revision == 2, lambda: publisher.publish(field(half)))
    assert ground.set("vehicle.speed_mps", 6.0).successful
    ground.sortie("uav1", 3)
    kill_and_start(ground)
    assert (ground.fresh_status().revision, ground.parameter("vehicle.speed_mps")) == (3, 6)
    ground.parameters["vehicle.speed_mps"] = 8.0
    kill_and_start(ground)
    sorties = [ground.sortie(uav, 4) for uav in ("uav1", "uav2")]
    assert sorties[0].speed_mps == 8
    assert missed_m2(sorties, half) < 1 and missed_m2(sorties) > 10_000


def test_a_state_file_of_every_release_opens(ros, tmp_path):
    assert RELEASED
    for path in RELEASED:
        shutil.copy(path, tmp_path / "state.json")
        ground = GroundControl(ros, KEPT, simulated=True)
        status = ground.status(lambda status: status.phase != Status.PHASE_WAITING_FOR_SETTINGS)
        assert (status.revision, status.warnings) == (2, [])
        assert 0.1 < status.explored < 0.9
        assert latched(ros, "uav1/sortie", Sortie).waypoints and status.uavs[1].state == UavStatus.STATE_LOST
        assert ros.stop(ground.process) == 0


def test_a_newer_format_is_refused_and_left_as_it_is(ros, tmp_path):
    text = json.dumps({"format": 4, "mission": "of a later release"})
    (tmp_path / "state.json").write_text(text)
    ground = GroundControl(ros, KEPT)
    ground.send_field(field())
    assert ground.told("has format 4").phase == Status.PHASE_WAITING_FOR_SETTINGS
    assert ground.fresh_status().revision == 0 and (tmp_path / "state.json").read_text() == text
    (tmp_path / "state.json").unlink()
    assert ground.sortie("uav1", 1).waypoints


def test_damaged_files_are_set_aside(ros, tmp_path):
    sound = RELEASED[0].read_bytes()
    damaged = [
        sound[: len(sound) // 2],
        b"",
        b"\0\xff" * 99,
        sound.replace(b'"speed_mps":10.0', b'"speed_mps":-1.0'),
    ]
    for content in damaged:
        (tmp_path / "state.json").write_bytes(content)
        ground = GroundControl(ros, KEPT)
        status = ground.status(lambda status: status.warnings)
        assert status.revision == 0 and "state.json is damaged" in status.warnings[0]
        assert ros.stop(ground.process) == 0
        ros.spin_for(0.1)
    assert [path.read_bytes() for path in sorted(tmp_path.glob("state.json.damaged-*"))] == damaged


def test_a_full_disk_is_a_warning_and_the_mission_goes_on(ros, tmp_path):
    ground = GroundControl(ros, KEPT).planned()
    draft = tmp_path / "state.json.tmp"

    def fill_disk():
        try:
            draft.symlink_to("/dev/full")
        except FileExistsError:
            return False
        return True

    ros.until(fill_disk)
    ground.status(lambda status: any("No space left" in warning for warning in status.warnings))
    assert ground.replan(lost=["uav2"]).success and missed_m2([ground.sortie("uav1", 2)]) < 1
    assert json.loads((tmp_path / "state.json").read_text())["format"] == 3
    draft.unlink()
    ground.status(lambda status: not status.warnings)
    kill_and_start(ground)
    assert ground.statuses[-1].revision == 2
