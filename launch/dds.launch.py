"""Beside an autopilot's DDS bridge. Neither takes a mission, so uploads go over MAVLink."""

from importlib.util import find_spec
from pathlib import Path

import yaml
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    IncludeLaunchDescription,
    LogInfo,
    OpaqueFunction,
    SetLaunchConfiguration,
)
from launch_ros.actions import Node

SHARE = Path(__file__).parents[1]
RELAY = "px4_fleet_state"


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument("autopilot", choices=["ardupilot", "px4"], description="The firmware"),
            DeclareLaunchArgument(
                "params_file",
                default_value="",
                description="Parameters of all nodes; by default config/<autopilot>_dds.yaml",
            ),
            DeclareLaunchArgument(
                "bridge_state_topic",
                default_value="",
                description="By default mavlink_bridge/fleet_state, or fleet_state if DDS gives no telemetry",
            ),
            DeclareLaunchArgument("namespace", default_value=""),
            OpaqueFunction(function=choose_telemetry),
            IncludeLaunchDescription(str(SHARE / "launch/mavlink.launch.py")),
        ]
    )


def choose_telemetry(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    params_file = Path(given["params_file"] or SHARE / f"config/{given['autopilot']}_dds.yaml").expanduser()
    actions: list[Action] = []
    # The planner must not hear each position twice.
    state_topic = "mavlink_bridge/fleet_state"
    if given["autopilot"] == "px4":
        if lack := what_px4_lacks(params_file):
            actions.append(LogInfo(msg=f"PX4's DDS is not read, since {lack}. Telemetry comes over MAVLink."))
            state_topic = "fleet_state"
        else:
            actions.append(px4_relay(given["namespace"], params_file))
    return [
        SetLaunchConfiguration("params_file", str(params_file)),
        SetLaunchConfiguration("bridge_state_topic", given["bridge_state_topic"] or state_topic),
        *actions,
    ]


def what_px4_lacks(params_file: Path) -> str | None:
    if not has_relay(yaml.safe_load(params_file.read_text())):
        return f"{params_file} has no section {RELAY}"
    return None if find_spec("px4_msgs") else "px4_msgs is not installed"


def has_relay(section: object) -> bool:
    """A node's namespace may be part of its key, or be the keys above it."""
    return isinstance(section, dict) and any(
        str(key).split("/")[-1] == RELAY or (key != "ros__parameters" and has_relay(value))
        for key, value in section.items()
    )


def px4_relay(namespace: str, params_file: Path) -> Node:
    return Node(
        package="field_coverage",
        executable=RELAY,
        namespace=namespace,
        parameters=[params_file],
        output="screen",
    )
