"""Every launch file starts its nodes with the shipped parameters."""

import json
from pathlib import Path

import pytest
from field_coverage.msg import Status
from field_coverage.srv import Upload

from launching import launched

ROOT = Path(__file__).parents[2]
ARGUMENTS = {
    "dds.launch.py": [{"autopilot": "px4"}, {"autopilot": "ardupilot"}],
    "draw.launch.py": [{"rviz": "false"}],
}
CASES = [
    (path.name, own)
    for path in sorted(ROOT.glob("launch/*.launch.py"))
    for own in ARGUMENTS.get(path.name, [{}])
]


@pytest.mark.parametrize(("file", "arguments"), CASES)
def test_it_starts_and_stops(ros, file, arguments):
    if file == "mavros.launch.py":
        pytest.importorskip("mavros_msgs")
    statuses = ros.watch("status", Status)
    with launched(ros, file, **arguments):
        if file == "demo.launch.py":
            ros.latest(statuses, lambda status: status.explored > 0)
        else:
            ros.latest(statuses, lambda status: status.phase == Status.PHASE_WAITING_FOR_FIELD)
        if file not in ("demo.launch.py", "draw.launch.py", "planner.launch.py"):
            assert ros.call("upload", Upload, uav_id="nobody").error_code == Upload.Response.ERROR_UNKNOWN_UAV


OWN_FIX = {"uavs": {"uav1": {"fix_topic": "/mavros/global_position/global"}}}


@pytest.mark.parametrize(
    ("file", "arguments", "planner", "topic"),
    [
        ("mavros.launch.py", {}, OWN_FIX, "mavlink_bridge/fleet_state"),
        ("mavros.launch.py", {"bridge_state_topic": "elsewhere"}, OWN_FIX, "elsewhere"),
        ("mavros.launch.py", {}, {"frame_id": "no_fix_topic", "uavs.uav1.fix_topic": ""}, "fleet_state"),
        ("dds.launch.py", {"autopilot": "px4"}, {"effort": 1}, "fleet_state"),
    ],
)
def test_a_parameter_file_of_release_0_1_keeps_its_source_of_telemetry(ros, file, arguments, planner, topic):
    params_file = ros.folder / "own.json"
    params_file.write_text(json.dumps({f"{ros.namespace}/planner": {"ros__parameters": planner}}))
    with launched(ros, file, params_file=params_file, **arguments):
        assert ros.call("upload", Upload, uav_id="nobody").error_code == Upload.Response.ERROR_UNKNOWN_UAV
        ros.latest(ros.watch("status", Status))
        sources = ros.until(lambda: ros.node.get_publishers_info_by_topic(f"{ros.namespace}/{topic}"))
        assert len(sources) == 1
