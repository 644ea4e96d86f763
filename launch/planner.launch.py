"""The planner alone, and RViz if asked for."""

import json
import os
from collections.abc import Iterator
from pathlib import Path

import yaml
from ament_index_python.packages import get_package_share_path
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

CONFIG = get_package_share_path("field_coverage") / "config"
FILE_ARGUMENTS = {
    "field_file": "the field to survey; without it the planner waits for one on a topic",
    "output_dir": "where plans, mission files and maps are written",
    "state_file": "where the mission is kept for a restart; by default in $ROS_HOME/field_coverage",
}


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument("params_file", default_value=str(CONFIG / "planner.yaml")),
            *(
                DeclareLaunchArgument(name, default_value="", description=text)
                for name, text in FILE_ARGUMENTS.items()
            ),
            DeclareLaunchArgument("namespace", default_value=""),
            DeclareLaunchArgument("rviz", default_value="false", choices=["true", "false"]),
            OpaqueFunction(function=nodes),
        ]
    )


def nodes(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    namespace = given["namespace"]
    # launch_ros only warns of a missing file, and the planner would then plan with its defaults.
    params_file = Path(given["params_file"]).expanduser().resolve(strict=True)
    files = {name: Path(given[name]).expanduser().resolve() for name in FILE_ARGUMENTS if given[name]}
    state_file = default_state_file(namespace, files.get("field_file"))
    planner = Node(
        package="field_coverage",
        executable="planner_node",
        name="planner",
        namespace=namespace,
        # Later ones win: the default, then the file, then the arguments.
        ros_arguments=["-p", f"state_file:={json.dumps(str(state_file), ensure_ascii=False)}"],
        parameters=[
            params_file,
            {key: ParameterValue(str(path), value_type=str) for key, path in files.items()},
        ],
        output="screen",
    )
    if given["rviz"] == "false":
        return [planner]
    # If RViz is not installed, the launch must fail before there is a planner to leave behind.
    return [*viewer(namespace, planners_frame(params_file, namespace)), planner]


def default_state_file(namespace: str, field_file: Path | None) -> Path:
    """One for each namespace and field file, so that another job does not resume this one."""
    ros_home = Path(os.environ.get("ROS_HOME") or "~/.ros").expanduser()
    name = field_file.name if field_file else "planner"
    return ros_home / "field_coverage" / namespace.strip("/") / f"{name}.state.json"


def planners_frame(params_file: Path, namespace: str) -> str:
    names = ("/**", "planner", f"/{namespace.strip('/')}/planner".replace("//", "/"))
    frame_id = "map"
    for name, parameters in sections(yaml.safe_load(params_file.read_text())):
        if name in names or f"/{name}" in names:
            frame_id = str(parameters.get("frame_id", frame_id))
    return frame_id


def sections(tree: object, name: str = "") -> Iterator[tuple[str, dict[str, object]]]:
    """Each node's name and parameters. A namespace may be a key of its own."""
    for key, branch in tree.items() if isinstance(tree, dict) else ():
        if key != "ros__parameters":
            yield from sections(branch, f"{name}/{key}" if name else str(key))
        elif isinstance(branch, dict):
            yield name, branch


def viewer(namespace: str, frame_id: str) -> list[Action]:
    # RViz reports its fixed frame as missing until some transform names it.
    transform = ["--frame-id", frame_id, "--child-frame-id", f"{frame_id}_survey_origin"]
    return [
        Node(
            package="rviz2",
            executable="rviz2",
            namespace=namespace,
            arguments=["-d", str(CONFIG / "field_coverage.rviz"), "-f", frame_id],
        ),
        Node(
            package="tf2_ros",
            executable="static_transform_publisher",
            namespace=namespace,
            arguments=transform,
        ),
    ]
