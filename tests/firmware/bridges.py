"""The real ROS 2 bridges, as programs that run beside the simulators."""

import contextlib
import os
import shutil
import signal
import subprocess

import pytest
from ament_index_python.packages import PackageNotFoundError, get_package_prefix

from simulators import LOOPBACK

AGENT_PORT = 8888


def mavros_port(system):
    return 14600 + system


def mavros(ros, system, without_plugins=()):
    try:
        program = f"{get_package_prefix('mavros')}/lib/mavros/mavros_node"
    except PackageNotFoundError:
        pytest.skip("MAVROS is not sourced")
    url = f"udp://{LOOPBACK}:{mavros_port(system)}@"
    arguments = ["-r", f"__ns:=/mavros/uas_{system}", "-p", f"fcu_url:={url}", "-p", f"tgt_system:={system}"]
    if without_plugins:
        arguments += ["-p", f"plugin_denylist:=[{','.join(without_plugins)}]"]
    return running([program, "--ros-args", *arguments], ros.folder / f"mavros-{system}.txt")


def xrce_agent(ros):
    pytest.importorskip("px4_msgs")
    program = shutil.which("MicroXRCEAgent") or pytest.skip("MicroXRCEAgent is not on the PATH")
    return running([program, "udp4", "--port", str(AGENT_PORT)], ros.folder / "agent.txt")


@contextlib.contextmanager
def running(command, console):
    environment = {**os.environ, "ROS_LOG_DIR": str(console.parent / "log")}
    with console.open("w") as out:
        process = subprocess.Popen(
            ["setpriv", "--pdeathsig=KILL", *command],
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=out,
            stderr=out,
        )
    try:
        yield process
        assert process.poll() is None, f"{command[0]} has ended"
    finally:
        process.send_signal(signal.SIGKILL)
        process.wait()
        print(f"{console.name} ends: {console.read_text()[-1500:]}")
