#!/usr/bin/env python3
"""The node `px4_fleet_state`: turns the topics of PX4's DDS bridge into `fleet_state`.

It is in Python because a compiled node would be tied to one firmware release's `px4_msgs`.
"""

import math
import re
import signal
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import rclpy
from field_coverage.msg import FleetState, UavState
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.executors import ExternalShutdownException
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

TYPE_NAMES = {
    "vehicle_status": "VehicleStatus",
    "vehicle_global_position": "VehicleGlobalPosition",
    "home_position": "HomePosition",
    "battery_status": "BatteryStatus",
}
TOPIC = re.compile(rf"(?P<namespace>.*)/fmu/out/(?P<name>{'|'.join(TYPE_NAMES)})(_v\d+)?")
# As PX4 publishes. Home is sent only when it changes, so its past message matters.
PX4_QOS = QoSProfile(
    depth=1, reliability=ReliabilityPolicy.BEST_EFFORT, durability=DurabilityPolicy.TRANSIENT_LOCAL
)
SEARCH_PERIOD_S = 1.0
REPORT_PERIOD_S = 0.2
# After this long, what a message said no longer counts.
STALE_S = 5.0
# With no position for this long, a status is reported by itself.
POSITION_PATIENCE_S = 2.0
# PX4's numbers for `arming_state` and `nav_state`, which are the same in every release.
ARMED = 2
MISSION = 3
# Return, Descend, Termination, Land and Precision Land.
LEAVING = (5, 12, 13, 18, 20)


@dataclass
class Heard:
    message: Any
    time_s: float


class Vehicle:
    """One autopilot's latest messages, as reports that never repeat a position."""

    def __init__(self) -> None:
        self.latest: dict[str, Heard] = {}
        self.reported_s = -math.inf
        self.ground_amsl_m = math.nan

    def hear(self, name: str, message: Any, now_s: float) -> UavState | None:
        """The report that is due, if any. It has no id yet."""
        self.latest[name] = Heard(message, now_s)
        status = self.recent("vehicle_status", now_s)
        if status is None:
            return None
        if name == "vehicle_global_position" and abs(now_s - self.reported_s) >= REPORT_PERIOD_S:
            self.reported_s = now_s
            return self.report(status, message, now_s)
        if name == "vehicle_status" and abs(now_s - self.reported_s) > POSITION_PATIENCE_S:
            return self.report(status, None, now_s)
        return None

    def recent(self, name: str, now_s: float) -> Any:
        heard = self.latest.get(name)
        return heard.message if heard and abs(now_s - heard.time_s) < STALE_S else None

    def report(self, status: Any, position: Any, now_s: float) -> UavState:
        is_armed = status.arming_state == ARMED
        is_leaving = is_armed and status.nav_state in LEAVING
        battery = self.recent("battery_status", now_s)
        state = UavState(
            latitude=math.nan,
            longitude=math.nan,
            altitude_m=math.nan,
            battery=battery.remaining if battery and battery.connected else math.nan,
            available=not (is_leaving or status.failsafe),
            paused=is_armed and not is_leaving and status.nav_state != MISSION,
        )
        # Before 1.16 there are no such flags, and only a valid position is sent.
        if position and getattr(position, "lat_lon_valid", True) and not position.dead_reckoning:
            state.latitude, state.longitude = position.lat, position.lon
        if position and getattr(position, "alt_valid", True):
            state.altitude_m = self.height_m(position.alt, is_armed)
        return state

    def height_m(self, amsl_m: float, is_armed: bool) -> float:
        if not is_armed:
            # A barometer drifts by metres, which would make a parked vehicle look airborne.
            self.ground_amsl_m = amsl_m
            return 0.0
        # Home may have been missed, or not be among the firmware's topics.
        home = self.latest.get("home_position")
        return amsl_m - (float(home.message.alt) if home and home.message.valid_alt else self.ground_amsl_m)


class Relay:
    """Finds every vehicle's topics, in any namespace."""

    def __init__(self, types: Mapping[str, Any]) -> None:
        self.node = rclpy.create_node("px4_fleet_state", automatically_declare_parameters_from_overrides=True)
        self.types = types
        self.ids = self.read_ids()
        self.vehicles: dict[str, Vehicle] = {}
        self.topics: set[str] = set()
        self.warnings: set[str] = set()
        self.fleet_state = self.node.create_publisher(FleetState, "fleet_state", 256)
        self.node.create_timer(SEARCH_PERIOD_S, self.search)

    def read_ids(self) -> dict[int, str]:
        """Each configured UAV's id, by its system id."""
        ids: dict[int, str] = {}
        for key, parameter in self.node.get_parameters_by_prefix("uavs").items():
            uav, _, own_key = key.partition(".")
            system = parameter.value
            if own_key != "system_id":
                sys.exit(f"unknown key uavs.{key}; px4_fleet_state has only uavs.<id>.system_id")
            if type(system) is not int or not 1 <= system <= 255 or system in ids:
                sys.exit(f"uavs.{key} is {system}; it must be from 1 to 255, and no other UAV's")
            ids[system] = uav
            descriptor = ParameterDescriptor(description="This UAV's MAV_SYS_ID.", read_only=True)
            descriptor.type = parameter.type_.value
            self.node.set_descriptor(f"uavs.{key}", descriptor)
        return ids

    def search(self) -> None:
        topics = {topic for topic, _ in self.node.get_topic_names_and_types()}
        for found in filter(None, map(TOPIC.fullmatch, topics - self.topics)):
            namespace, name = found["namespace"], found["name"]
            wanted = f"{namespace}/fmu/out/{name}{version_suffix(self.types[name])}"
            if found.string == wanted:
                self.vehicles.setdefault(namespace, Vehicle())
                hear = partial(self.hear, namespace, name)
                self.node.create_subscription(self.types[name], wanted, hear, PX4_QOS)
                self.topics.add(wanted)
            elif wanted not in topics:
                self.warn(
                    f"{found.string} is not read, since this px4_msgs is for {wanted}: "
                    "build px4_msgs from the firmware's release"
                )

    def hear(self, namespace: str, name: str, message: Any) -> None:
        now, vehicle = self.node.get_clock().now(), self.vehicles[namespace]
        now_s = now.nanoseconds / 1e9
        if (state := vehicle.hear(name, message, now_s)) is None:
            return
        system = vehicle.latest["vehicle_status"].message.system_id
        statuses = (other.recent("vehicle_status", now_s) for other in self.vehicles.values())
        # Two vehicles' positions in turn would pass for one vehicle's track.
        if sum(status.system_id == system for status in statuses if status) > 1:
            self.warn(f"two vehicles have MAV_SYS_ID {system}; both are ignored")
        elif self.ids and system not in self.ids:
            self.warn(f"system {system} on {namespace}/fmu is not in the fleet, and is ignored")
        else:
            state.id = self.ids.get(system, f"uav{system}")
            fleet = FleetState(uavs=[state])
            fleet.header.stamp = now.to_msg()
            self.fleet_state.publish(fleet)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.add(text)
            self.node.get_logger().warning(text)


def version_suffix(message_type: Any) -> str:
    """What PX4 adds to the name of a topic of this type."""
    version = getattr(message_type, "MESSAGE_VERSION", 0)
    return f"_v{version}" if version else ""


def main() -> None:
    try:
        from px4_msgs import msg
    except ImportError:
        sys.exit("px4_fleet_state needs px4_msgs: build it from the firmware's release, and source it")
    rclpy.init()
    try:
        rclpy.spin(Relay({name: getattr(msg, kind) for name, kind in TYPE_NAMES.items()}).node)
    except (KeyboardInterrupt, ExternalShutdownException):
        pass
    except Exception:
        # A signal may end the context in the middle of any call.
        if rclpy.ok():
            raise
    finally:
        # Ctrl-C reaches a launched node twice: from the terminal, and from launch.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        rclpy.try_shutdown()


if __name__ == "__main__":
    main()
