"""RViz and the demo's simulated fleet, which surveys whatever field you click."""

import atexit
from pathlib import Path
from tempfile import TemporaryDirectory

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, LogInfo
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

SHARE = Path(__file__).parents[1]
PARAMS_FILE = str(SHARE / "config/demo.yaml")


def generate_launch_description() -> LaunchDescription:
    # Each run starts with no field.
    scratch = TemporaryDirectory(prefix="field_coverage_draw_")
    atexit.register(scratch.cleanup)
    arguments = {"params_file": PARAMS_FILE, "state_file": f"{scratch.name}/state.json"}
    pace = {"time_scale": LaunchConfiguration("time_scale")}
    return LaunchDescription(
        [
            DeclareLaunchArgument("rviz", default_value="true"),
            DeclareLaunchArgument(
                "time_scale", default_value="10", description="simulated seconds per second"
            ),
            IncludeLaunchDescription(
                str(SHARE / "launch/planner.launch.py"), launch_arguments=arguments.items()
            ),
            Node(
                package="field_coverage",
                executable="fleet_sim",
                namespace=LaunchConfiguration("namespace"),
                parameters=[PARAMS_FILE, pace],
                output="screen",
            ),
            LogInfo(msg="Choose Publish Point, click the field's corners, and click the first one again."),
        ]
    )
