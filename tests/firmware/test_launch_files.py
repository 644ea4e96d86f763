"""Every launch file starts its nodes with the shipped parameters."""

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
    statuses = ros.watch("status", Status)
    with launched(ros, file, **arguments):
        if file == "demo.launch.py":
            ros.latest(statuses, lambda status: status.explored > 0)
        else:
            ros.latest(statuses, lambda status: status.phase == Status.PHASE_WAITING_FOR_FIELD)
        if file not in ("demo.launch.py", "draw.launch.py", "planner.launch.py"):
            assert ros.call("upload", Upload, uav_id="nobody").error_code == Upload.Response.ERROR_UNKNOWN_UAV
