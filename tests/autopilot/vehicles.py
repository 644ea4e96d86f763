"""Stand-ins for ArduPilot and PX4 on pymavlink: their mission protocols, quirks included."""

import copy
import math
import random
import struct
import threading
import time
from collections import Counter
from dataclasses import dataclass, field
from types import MappingProxyType

import shapely
from pymavlink.dialects.v20 import ardupilotmega
from pymavlink.dialects.v20 import common as mav

MISSION, FENCE = mav.MAV_MISSION_TYPE_MISSION, mav.MAV_MISSION_TYPE_FENCE
WAYPOINT, LAND, TAKEOFF = mav.MAV_CMD_NAV_WAYPOINT, mav.MAV_CMD_NAV_LAND, mav.MAV_CMD_NAV_TAKEOFF
SPEED, TRIGGER = mav.MAV_CMD_DO_CHANGE_SPEED, mav.MAV_CMD_DO_SET_CAM_TRIGG_DIST
YAW = mav.MAV_CMD_CONDITION_YAW
SERVO, ACTUATOR = mav.MAV_CMD_DO_SET_SERVO, mav.MAV_CMD_DO_SET_ACTUATOR
INCLUSION = mav.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION
NAVIGATION = (WAYPOINT, LAND, TAKEOFF)
POSITION = mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT
STREAMS = (POSITION, mav.MAVLINK_MSG_ID_SYS_STATUS, mav.MAVLINK_MSG_ID_GPS_RAW_INT)
BEAT_S = 0.1


@dataclass
class Transfer:
    partner: tuple
    count: int
    items: list = field(default_factory=list)
    heard_at: float = field(default_factory=time.monotonic)
    asked_at: float = 0.0


class Vehicle:
    """What both firmwares do alike. Tests set its attributes, and `drops` to lose chosen messages."""

    def __init__(self, radio, system=1, home=(52.0, 5.0), **attributes):
        self.radio, self.system, self.home = radio, system, home
        self.codec = mav.MAVLink(None, system, mav.MAV_COMP_ID_AUTOPILOT1)
        self.codec.robust_parsing = True
        self.position, self.altitude_m = home, 0.0
        self.armed, self.status, self.battery, self.fix = False, mav.MAV_STATE_STANDBY, 100, 3
        self.streams = set(STREAMS)
        self.capacity = {MISSION: 700, FENCE: 64}
        self.lists = {MISSION: [], FENCE: []}
        self.current = 0
        self.transfers = {}
        self.drops = lambda message: False
        self.tamper = lambda item: None
        self.knows_set_current_command = True
        self.mode, self.refused_modes, self.velocity_mps = "mission", set(), 0j
        self.photo_count, self.kind = 0, mav.MAV_TYPE_QUADROTOR
        self.parameters = dict(self.PARAMETERS)
        self.heard = []
        assert attributes.keys() <= vars(self).keys()
        vars(self).update(attributes)
        self.lock = threading.RLock()
        self.stopping = threading.Event()
        self.thread = threading.Thread(target=self.run, daemon=True)
        self.thread.start()

    def close(self):
        if not self.stopping.is_set():
            self.stopping.set()
            self.thread.join()
            self.radio.close()

    def run(self):
        next_beat = 0.0
        while not self.stopping.is_set():
            data = self.radio.read()
            with self.lock:
                for message in self.codec.parse_buffer(data) or []:
                    if getattr(message, "target_system", self.system) == self.system and not self.drops(
                        message
                    ):
                        self.heard.append(message)
                        getattr(self, "on_" + message.get_type().lower(), lambda _: None)(message)
                self.watch_transfers()
                if time.monotonic() >= next_beat:
                    next_beat = time.monotonic() + BEAT_S
                    self.send_telemetry()

    def send(self, message):
        with self.lock:
            if not self.drops(message):
                self.radio.write(message.pack(self.codec))

    def say(self, text):
        self.send(mav.MAVLink_statustext_message(mav.MAV_SEVERITY_WARNING, text.encode()))

    def report_photo(self, position):
        self.photo_count += 1
        self.send(self.photo_message(*(round(degrees * 1e7) for degrees in position)))

    def ack(self, partner, result, kind):
        self.send(mav.MAVLink_mission_ack_message(*partner, result, kind))

    def send_telemetry(self):
        flags = mav.MAV_MODE_FLAG_SAFETY_ARMED * self.armed | mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED
        kind, mode = self.kind, self.MODES[self.mode]
        self.send(mav.MAVLink_heartbeat_message(kind, self.FIRMWARE, flags, mode, self.status, 3))
        velocity = round(self.velocity_mps.imag * 100), round(self.velocity_mps.real * 100), 0
        lat, lon = (round(degrees * 1e7) for degrees in self.position)
        height_mm = round(self.altitude_m * 1000)
        for message in (
            mav.MAVLink_gps_raw_int_message(0, self.fix, lat, lon, 0, 0, 0, 0, 0, 12),
            mav.MAVLink_sys_status_message(0, 0, 0, 0, 0, 0, self.battery, 0, 0, 0, 0, 0, 0),
            mav.MAVLink_global_position_int_message(
                0, lat, lon, 123_000 + height_mm, height_mm, *velocity, 0
            ),
        ):
            if message.get_msgId() in self.streams:
                self.send(message)
        self.send_mission_current()

    def watch_transfers(self):
        for kind, transfer in list(self.transfers.items()):
            if time.monotonic() - transfer.heard_at > self.GIVE_UP_S:
                self.finish(kind, mav.MAV_MISSION_OPERATION_CANCELLED)
            elif time.monotonic() - transfer.asked_at > self.ASK_AGAIN_S:
                self.ask(kind)

    def ask(self, kind):
        transfer = self.transfers[kind]
        transfer.asked_at = time.monotonic()
        self.send(self.REQUEST(*transfer.partner, len(transfer.items), kind))

    def finish(self, kind, result):
        self.ack(self.transfers.pop(kind).partner, result, kind)

    def on_mission_count(self, message):
        kind, partner = message.mission_type, sender(message)
        if kind in self.transfers and self.transfers[kind].partner != partner:
            self.ack(partner, mav.MAV_MISSION_DENIED, kind)
        elif message.count > self.capacity[kind]:
            self.ack(partner, mav.MAV_MISSION_NO_SPACE, kind)
            self.say(f"Only {self.capacity[kind]} items are supported")
        else:
            self.transfers[kind] = Transfer(partner, message.count)
            self.ask(kind)

    def on_mission_item_int(self, item):
        kind = item.mission_type
        transfer = self.transfers.get(kind)
        if not transfer or item.seq != len(transfer.items):
            self.on_unwanted_item(item, transfer)
        elif refusal := self.refusal(item):
            self.finish(kind, refusal)
        else:
            kept = self.as_stored(copy.copy(item))
            self.tamper(kept)
            transfer.items.append(kept)
            transfer.heard_at = time.monotonic()
            self.store(kind, transfer)
            if len(transfer.items) == transfer.count:
                self.finish(kind, mav.MAV_MISSION_ACCEPTED)
            else:
                self.ask(kind)

    def on_mission_request_list(self, message):
        kind = message.mission_type
        if kind in self.transfers:
            self.ack(sender(message), mav.MAV_MISSION_DENIED, kind)
        else:
            self.send(mav.MAVLink_mission_count_message(*sender(message), len(self.lists[kind]), kind))

    def on_mission_request_int(self, message):
        item = copy.copy(self.lists[message.mission_type][message.seq])
        item.target_system, item.target_component = sender(message)
        self.send(item)

    def on_mission_set_current(self, message):
        self.current = message.seq
        self.send_mission_current()

    def send_mission_current(self):
        count = len(self.lists[MISSION])
        self.send(mav.MAVLink_mission_current_message(self.current, count, self.mission_state()))

    def mission_state(self):
        return mav.MISSION_STATE_NOT_STARTED if self.lists[MISSION] else mav.MISSION_STATE_NO_MISSION

    def on_param_request_read(self, message):
        if (value := self.parameters.get(message.param_id)) is not None:
            kind = mav.MAV_PARAM_TYPE_INT32 if isinstance(value, int) else mav.MAV_PARAM_TYPE_REAL32
            name, count = message.param_id.encode(), len(self.parameters)
            self.send(mav.MAVLink_param_value_message(name, self.as_float(value), kind, count, 0))

    def on_command_long(self, message):
        result = mav.MAV_RESULT_ACCEPTED
        if message.command == mav.MAV_CMD_SET_MESSAGE_INTERVAL:
            self.streams.add(int(message.param1))
        elif message.command == mav.MAV_CMD_DO_SET_MISSION_CURRENT and self.knows_set_current_command:
            self.current = int(message.param1)
        elif message.command == mav.MAV_CMD_DO_SET_MODE:
            mode = next(name for name, number in self.MODES.items() if number == self.asked_mode(message))
            if mode in self.refused_modes:
                result = mav.MAV_RESULT_FAILED
            else:
                self.mode = mode
        elif message.command != self.PUMP_COMMAND:
            result = mav.MAV_RESULT_UNSUPPORTED
        self.send(mav.MAVLink_command_ack_message(message.command, result))

    def commands(self, command):
        with self.lock:
            return [it for it in self.heard if it.get_type() == "COMMAND_LONG" and it.command == command]

    def count_heard(self, name):
        with self.lock:
            return sum(message.get_type() == name for message in self.heard)


class ArduPilot(Vehicle):
    """Item 0 is home, it asks with the old message, it writes a mission in place, and it rounds."""

    FIRMWARE, FIRST = mav.MAV_AUTOPILOT_ARDUPILOTMEGA, 1
    REQUEST = mav.MAVLink_mission_request_message
    ASK_AGAIN_S, GIVE_UP_S = 1.0, 8.0
    PARAMETERS = MappingProxyType({
        "WPNAV_ACCEL": 250.0, "WPNAV_JERK": 1.0, "WPNAV_RADIUS": 200.0, "WPNAV_SPEED_UP": 250.0,
        "WPNAV_SPEED_DN": 150.0, "LAND_SPEED": 50, "LAND_SPEED_HIGH": 0, "LAND_ALT_LOW": 1000,
        "CAM1_TYPE": 1, "CAM_AUTO_ONLY": 0, "SERVO9_FUNCTION": 0, "WPNAV_RFND_USE": 1,
        "RNGFND1_TYPE": 0, "RNGFND1_ORIENT": 25, "RNGFND1_MAX_CM": 700,
        "FENCE_ENABLE": 1, "FENCE_TYPE": 4, "FENCE_RADIUS": 300.0, "FENCE_ALT_MAX": 100.0,
    })  # fmt: skip
    MODES = MappingProxyType({"mission": 3, "hold": 17, "pilot": 5, "return": 6, "land": 9})
    SHOOTS_OUTSIDE_MISSION, PUMP_COMMAND = True, SERVO
    as_float = float

    def photo_message(self, lat, lon):
        return ardupilotmega.MAVLink_camera_feedback_message(0, 0, 0, self.photo_count, lat, lon, *[0] * 7)

    def asked_mode(self, command):
        return command.param2

    def on_unwanted_item(self, item, transfer):
        result = mav.MAV_MISSION_INVALID_SEQUENCE if transfer else mav.MAV_MISSION_ERROR
        self.ack(sender(item), result, item.mission_type)

    def refusal(self, item):
        params = [item.param1, item.param2, item.param3, 0 if item.command in NAVIGATION else item.param4]
        nans = [index for index, value in enumerate(params) if math.isnan(value)]
        return nans and mav.MAV_MISSION_INVALID_PARAM1 + nans[0]

    def as_stored(self, item):
        item.current, item.z = 0, int(item.z * 100) / 100
        if item.mission_type == FENCE:
            item.frame = item.autocontinue = 0
        elif item.seq == 0:
            item.command, item.frame, item.z = WAYPOINT, mav.MAV_FRAME_GLOBAL, 123.0
            item.x, item.y = (round(degrees * 1e7) + 30 for degrees in self.home)
        elif item.command in NAVIGATION:
            item.param1, item.param2, item.param4 = int(item.param1), 0, float(item.command == LAND)
        else:
            item.frame = mav.MAV_FRAME_GLOBAL
        return item

    def store(self, kind, transfer):
        if kind == MISSION or len(transfer.items) == transfer.count:
            self.lists[kind] = transfer.items + self.lists[kind][len(transfer.items) : transfer.count]


class ArduPilot47(ArduPilot):
    """It has other names for many parameters, and they are in metres."""

    PARAMETERS = MappingProxyType({
        "WP_ACC": 2.5, "WP_JERK": 1.0, "WP_RADIUS_M": 2.0, "WP_SPD_UP": 2.5,
        "WP_SPD_DN": 1.5, "LAND_SPD_MS": 0.5, "LAND_SPD_HIGH_MS": 0.0, "LAND_ALT_LOW_M": 10.0,
        "CAM1_TYPE": 1, "CAM_AUTO_ONLY": 0, "SERVO9_FUNCTION": 0, "WP_RFND_USE": 1,
        "RNGFND1_TYPE": 0, "RNGFND1_ORIENT": 25, "RNGFND1_MAX": 7.0,
        "FENCE_ENABLE": 1, "FENCE_TYPE": 4, "FENCE_RADIUS": 300.0, "FENCE_ALT_MAX": 100.0,
    })  # fmt: skip


class Px4(Vehicle):
    """Item 0 is flown, frames are checked, and a mission takes over only when it is complete."""

    FIRMWARE, FIRST = mav.MAV_AUTOPILOT_PX4, 0
    REQUEST = mav.MAVLink_mission_request_int_message
    ASK_AGAIN_S, GIVE_UP_S = 0.25, 5.0
    PARAMETERS = MappingProxyType({
        "MPC_ACC_HOR": 3.0, "MPC_JERK_AUTO": 4.0, "MPC_XY_TRAJ_P": 0.5, "MPC_XY_VEL_MAX": 12.0,
        "MPC_Z_V_AUTO_UP": 3.0, "MPC_Z_V_AUTO_DN": 1.5, "MPC_Z_VEL_MAX_DN": 1.5, "MPC_LAND_SPEED": 0.7,
        "MPC_LAND_ALT1": 10.0, "TRIG_MODE": 4, "GF_ACTION": 2, "GF_MAX_HOR_DIST": 0.0, "GF_MAX_VER_DIST": 0.0,
    })  # fmt: skip
    MODES = MappingProxyType(
        {
            "mission": 0x04040000,
            "hold": 0x03040000,
            "pilot": 0x030000,
            "return": 0x05040000,
            "land": 0x06040000,
        }
    )
    SHOOTS_OUTSIDE_MISSION, PUMP_COMMAND = False, ACTUATOR
    CHECKING_S = 0.2
    stored_at, was_feasible = -math.inf, False

    def photo_message(self, lat, lon):
        attitude, index = [1, 0, 0, 0], self.photo_count - 1
        return mav.MAVLink_camera_image_captured_message(0, 0, 1, lat, lon, 0, 0, attitude, index, 1, b"")

    def asked_mode(self, command):
        return int(command.param2) << 16 | int(command.param3) << 24

    def as_float(self, value):
        return struct.unpack("f", struct.pack("i", value))[0] if isinstance(value, int) else value

    def mission_state(self):
        """Its verdict on the mission before stands until it has checked the new one."""
        if time.monotonic() > self.stored_at + self.CHECKING_S:
            bounds = [(item.x, item.y) for item in self.lists[FENCE] if item.command == INCLUSION]
            places = [(item.x, item.y) for item in self.lists[MISSION] if item.command in NAVIGATION]
            commands = [item.command for item in self.lists[MISSION]]
            is_in_order = TAKEOFF not in commands or ACTUATOR not in commands[: commands.index(TAKEOFF)]
            self.was_feasible = (
                bool(places)
                and is_in_order
                and (not bounds or shapely.Polygon(bounds).contains(shapely.MultiPoint(places)))
            )
        return mav.MISSION_STATE_NOT_STARTED if self.was_feasible else mav.MISSION_STATE_NO_MISSION

    def on_unwanted_item(self, item, transfer):
        pass

    def refusal(self, item):
        if (item.command in (SPEED, TRIGGER, YAW, ACTUATOR)) != (item.frame == mav.MAV_FRAME_MISSION):
            return mav.MAV_MISSION_UNSUPPORTED
        return item.frame not in (0, 2, 3, 5, 6) and mav.MAV_MISSION_UNSUPPORTED_FRAME

    def as_stored(self, item):
        item.frame = {0: 5, 3: 6}.get(item.frame, item.frame)
        item.x, item.y = (int(e7 * 1e-7 * 1e7) for e7 in (item.x, item.y))
        return item

    def store(self, kind, transfer):
        if len(transfer.items) == transfer.count:
            self.lists[kind], self.stored_at = transfer.items, time.monotonic()


def sender(message):
    return message.get_srcSystem(), message.get_srcComponent()


def lossy(share, seed):
    """Loses this share of the messages each way. Each type has its own dice, so timing matters little."""
    dice, tally = {}, Counter()

    def drops(message):
        name = message.get_type()
        is_lost = dice.setdefault(name, random.Random(f"{seed} {name}")).random() < share
        tally[name] += is_lost
        return is_lost

    drops.tally = tally
    return drops


def dead_from(is_fatal):
    """Loses the first message that `is_fatal` picks, and all after it."""
    is_dead = False

    def drops(message):
        nonlocal is_dead
        is_dead = is_dead or is_fatal(message)
        return is_dead

    return drops
