"""Flies a mission file on ArduCopter's simulator, with its stock quadcopter and tuning."""

import cmath
import math
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pymavlink import mavutil, mavwp

from .fields import Frame, Point
from .measures import Photo
from .program import Fault

ADDRESS = "tcp:127.0.0.1:5760"
SPEEDUP = 200
POSITION_HZ = 4
AIRBORNE_M = 0.3
# On the wall clock, for each step before the take-off and for each item after it.
PATIENCE_S = 120.0
# It arms in Auto and takes off with no pilot, has a shutter, and writes no log.
PARAMETERS = "AUTO_OPTIONS 3\nCAM1_TYPE 1\nLOG_BACKEND_TYPE 0\n"
STOCK_PARAMETERS = "Tools/autotest/default_params/copter.parm"


@dataclass(frozen=True)
class Flight:
    # From lift-off to touchdown.
    duration_s: float
    track: list[Point]
    photos: list[Photo]


def check_simulator(simulator: Path) -> None:
    if len(simulator.parents) < 4 or not (simulator.is_file() and _stock_parameters(simulator).is_file()):
        raise ValueError(f"{simulator} must be build/sitl/bin/arducopter in ArduPilot's source tree")
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        raise ValueError("the simulator listens on every interface: let scripts/benchmark isolate it")


def fly(simulator: Path, mission_file: Path, frame: Frame) -> Flight:
    mission = mavwp.MAVWPLoader()
    mission.load(str(mission_file))
    home = mission.wp(0)
    command = [str(simulator), "--model=quad", f"--speedup={SPEEDUP}", f"--home={home.x},{home.y},0,0"]
    command.append(f"--defaults={_stock_parameters(simulator)},survey.parm")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "survey.parm").write_text(PARAMETERS)
        with subprocess.Popen(
            command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        ) as process:
            try:
                with _connect() as link:
                    _wait_for_position(link)
                    _upload(link, mission)
                    _arm(link)
                    return _record(link, frame)
            finally:
                process.kill()


def _stock_parameters(simulator: Path) -> Path:
    return simulator.parents[3] / STOCK_PARAMETERS


def _connect() -> Any:
    # pymavlink prints each attempt that fails, so the simulator gets time to listen.
    time.sleep(0.5)
    return closing(mavutil.mavlink_connection(ADDRESS, dialect="ardupilotmega", retries=30))


def _messages(link: Any, awaited: str) -> Iterator[Any]:
    deadline_s = time.monotonic() + PATIENCE_S
    while time.monotonic() < deadline_s:
        if message := link.recv_match(blocking=True, timeout=1):
            if message.get_type() == "MISSION_ITEM_REACHED":
                deadline_s = time.monotonic() + PATIENCE_S
            yield message
    raise Fault(f"the simulator did not {awaited}")


def _wait_for_position(link: Any) -> None:
    mav = mavutil.mavlink
    for message in _messages(link, "find its position"):
        if message.get_type() == "HEARTBEAT":
            # ArduPilot sends its texts only on a link from which it has heard.
            link.mav.heartbeat_send(mav.MAV_TYPE_GCS, mav.MAV_AUTOPILOT_INVALID, 0, 0, 0)
        elif message.get_type() == "STATUSTEXT" and "is using GPS" in message.text:
            break
    request = (mav.MAV_CMD_SET_MESSAGE_INTERVAL, 0, mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT, 1e6 / POSITION_HZ)
    link.mav.command_long_send(1, 1, *request, 0, 0, 0, 0, 0)


def _upload(link: Any, mission: Any) -> None:
    link.mav.mission_count_send(1, 1, mission.count())
    for message in _messages(link, "take the mission"):
        if message.get_type() == "MISSION_REQUEST":
            item = mission.wp(message.seq)
            parameters = (item.param1, item.param2, item.param3, item.param4)
            position = (round(item.x * 1e7), round(item.y * 1e7), item.z)
            link.mav.mission_item_int_send(
                1, 1, item.seq, item.frame, item.command, 0, 1, *parameters, *position
            )
        elif message.get_type() == "MISSION_ACK" and message.type == mavutil.mavlink.MAV_MISSION_ACCEPTED:
            return


def _arm(link: Any) -> None:
    for message in _messages(link, "arm"):
        if message.get_type() == "HEARTBEAT":
            if link.motors_armed():
                return
            if link.flightmode == "AUTO":
                link.arducopter_arm()
            else:
                link.set_mode_auto()


def _record(link: Any, frame: Frame) -> Flight:
    fixes, photos = [], []
    for message in _messages(link, "finish the mission"):
        if message.get_type() == "GLOBAL_POSITION_INT":
            fixes.append(message)
        elif message.get_type() == "CAMERA_FEEDBACK":
            heading = cmath.rect(1, math.radians(90 - message.yaw))
            photos.append(Photo(frame.to_metres(message.lng / 1e7, message.lat / 1e7), heading))
        elif not link.motors_armed():
            break
    # The barometer drifts during a flight, so the ground is where the last fix has it.
    ground_mm = max(fixes[-1].relative_alt, 0) if fixes else 0
    airborne = [fix for fix in fixes if fix.relative_alt > ground_mm + AIRBORNE_M * 1000]
    if not airborne:
        raise Fault("the simulator did not take off")
    track = [frame.to_metres(fix.lon / 1e7, fix.lat / 1e7) for fix in airborne]
    return Flight((airborne[-1].time_boot_ms - airborne[0].time_boot_ms) / 1000, track, photos)
