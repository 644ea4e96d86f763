"""Through a MAVROS for each vehicle, which you start yourself."""

from pathlib import Path

import yaml
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    IncludeLaunchDescription,
    OpaqueFunction,
    SetLaunchConfiguration,
)

SHARE = Path(__file__).parents[1]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument(
                "params_file",
                default_value=str(SHARE / "config/mavros.yaml"),
                description="Parameters of both nodes",
            ),
            DeclareLaunchArgument(
                "bridge_state_topic",
                default_value="",
                description="By default fleet_state, or mavlink_bridge/fleet_state if a UAV has a fix_topic",
            ),
            OpaqueFunction(function=choose_state_topic),
            IncludeLaunchDescription(str(SHARE / "launch/mavlink.launch.py")),
        ]
    )


def choose_state_topic(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    parameters = yaml.safe_load(Path(given["params_file"]).expanduser().read_text())
    # A planner that reads MAVROS's own topics must not hear each position twice.
    usual = "mavlink_bridge/fleet_state" if has_fix_topic(parameters) else "fleet_state"
    return [SetLaunchConfiguration("bridge_state_topic", given["bridge_state_topic"] or usual)]


def has_fix_topic(section: object) -> bool:
    """Keys may be nested or dotted, and an empty topic is none."""
    return isinstance(section, dict) and any(
        (str(key).split(".")[-1] == "fix_topic" and bool(value)) or has_fix_topic(value)
        for key, value in section.items()
    )
