"""Beside MAVROS: the planner reads its topics, and the bridge uploads over MAVLink."""

from pathlib import Path

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription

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
                default_value="mavlink_bridge/fleet_state",
                description="Not fleet_state, or the planner would hear each position twice",
            ),
            IncludeLaunchDescription(str(SHARE / "launch/mavlink.launch.py")),
        ]
    )
