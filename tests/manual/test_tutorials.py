"""Runs each tutorial's commands as they are typed, in a folder that has the examples."""

import os
import re
import shutil
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
TUTORIALS = ROOT / "docs/tutorials"
# web/tests/tutorial.spec.ts follows this one, in a browser.
IN_THE_BROWSER = "live-fleet.md"
# scripts/test has built these programs and sourced their environment. Its ROS 2 may have no `ros2` command.
NOT_RUN = ("cargo install ", "scripts/setup", "source scripts/env", "ros2 ")
# Only a failing test waits this long.
PATIENCE_S = 240


def blocks(page, language):
    return "".join(re.findall(rf"^```{language}\n(.*?)^```$", page, re.MULTILINE | re.DOTALL))


def without_figures(line):
    """Figures change as the planners improve, so only the words are compared. A whole 100 % must stay one."""
    return " ".join(re.sub(r"(?<![\d.])(?!100(\.0)? ?%)\d[\d.]*", "#", line).split())


def run(script, folder):
    """Gives all that the script printed. It must succeed, and nothing that it started outlives it."""
    environment = os.environ | {"ROS_LOG_DIR": str(folder / "log")}
    for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"):
        environment.pop(name, None)
    if environment.get("ROS_DISTRO") == "humble":
        environment["ROS_LOCALHOST_ONLY"] = "1"
    transcript = folder / "transcript.txt"
    with transcript.open("w") as output:
        shell = subprocess.Popen(
            ["bash", "-eu", "-c", script],
            cwd=folder,
            env=environment,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    with suppress(subprocess.TimeoutExpired):
        shell.wait(PATIENCE_S)
    with suppress(ProcessLookupError):
        os.killpg(shell.pid, signal.SIGKILL)
    assert shell.wait() == 0, transcript.read_text()
    return transcript.read_text()


@pytest.mark.parametrize("name", sorted({path.name for path in TUTORIALS.glob("*.md")} - {IN_THE_BROWSER}))
def test_a_tutorial_works_as_typed(name, tmp_path):
    page = (TUTORIALS / name).read_text()
    for folder in ("config", "examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    script = "\n".join(line for line in blocks(page, "sh").splitlines() if not line.startswith(NOT_RUN))

    transcript = run(script, tmp_path)

    shown = {without_figures(line) for line in blocks(page, "text").splitlines() if line}
    assert shown
    assert shown <= {without_figures(line) for line in transcript.splitlines()}, transcript
    named_files = re.findall(r"`([\w-]+/[\w-]+\.\w+)`", page)
    assert named_files
    assert [file for file in named_files if not (tmp_path / file).is_file()] == []
