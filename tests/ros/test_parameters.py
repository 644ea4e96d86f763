"""Parameters: from a file, through the services, and refused."""

import math
import re
from pathlib import Path

import pytest
from field_coverage.msg import Status
from field_coverage.srv import Replan
from rcl_interfaces.msg import ParameterEvent, ParameterType
from rcl_interfaces.srv import DescribeParameters, GetParameterTypes, ListParameters, SetParametersAtomically
from rclpy.parameter import Parameter

from ground_control import GroundControl, field, homes
from ros_client import VOLATILE

PLANNER_YAML = Path(__file__).parents[2] / "config" / "planner.yaml"


def survey_altitudes(sortie):
    return {waypoint.altitude_m for waypoint in sortie.waypoints if waypoint.survey}


def test_the_shipped_file_is_accepted_and_names_every_parameter(ros):
    ground = GroundControl(ros, None, "--params-file", str(PLANNER_YAML))
    assert ground.statuses[-1].phase == Status.PHASE_WAITING_FOR_FIELD
    for name in ros.call("planner/list_parameters", ListParameters).result.names:
        assert re.search(rf"\b{name.split('.')[-1]}:", PLANNER_YAML.read_text()), name


def test_a_file_may_give_whole_numbers(ros, tmp_path):
    (tmp_path / "own.yaml").write_text("/**:\n  ros__parameters: {altitude_m: 50, vehicle: {speed_mps: 7}}\n")
    sortie = GroundControl(ros, homes(1), "--params-file", "own.yaml").planned().sortie("uav1", 1)
    assert (survey_altitudes(sortie), sortie.speed_mps) == ({50}, 7)


def test_a_change_is_announced_and_planned(ros):
    ground = GroundControl(ros, homes(1)).planned()
    events = ros.watch("/parameter_events", ParameterEvent, VOLATILE)
    is_ours = lambda event: event.node == f"{ros.namespace}/planner"  # noqa: E731
    ros.until(lambda: ground.set("altitude_m", 45).successful and any(map(is_ours, events)))
    assert ground.parameter("altitude_m") == 45
    assert survey_altitudes(ground.sortie("uav1", 2)) == {45}


def test_a_bad_value_is_refused_by_name_and_the_plan_stands(ros):
    ground = GroundControl(ros, homes(1)).planned()
    for key, value, words in [
        ("altitude_m", 0.0, "altitude_m"),
        ("overlap.side", 1.0, "overlap.side"),
        ("vehicle.speed_mps", math.nan, "NaN"),
        ("vehicle.speed_mps", [1.0, 2.0], "a number"),
        ("vehicle.sped_mps", 5.0, "vehicle.speed_mps"),
        ("planner", "fastest", "min_time"),
        ("uavs.uav1.fix_topic", "not a topic", "not a topic"),
        ("uavs.a/b.home.lat", 52.0, "a/b"),
        ("state_file", "elsewhere.json", "start-up"),
    ]:
        before, result = ground.parameter(key), ground.set(key, value)
        assert not result.successful and words in result.reason, key
        assert ground.parameter(key) == before
    assert ground.fresh_status().revision == 1


def test_an_atomic_change_is_all_or_nothing(ros):
    ground = GroundControl(ros)
    changes = [Parameter("overlap.front", value=0.5), Parameter("overlap.side", value=1.0)]
    parameters = [change.to_parameter_msg() for change in changes]
    assert not ros.call(
        "planner/set_parameters_atomically", SetParametersAtomically, parameters=parameters
    ).result.successful
    assert ground.parameter("overlap.front") == 0.75


def test_parameters_are_listed_and_described(ros):
    GroundControl(ros)
    names = ros.call("planner/list_parameters", ListParameters, prefixes=["overlap"]).result.names
    assert sorted(names) == ["overlap.front", "overlap.side"]
    asked = ["planner", "overlap.side", "absent"]
    kinds = [ParameterType.PARAMETER_STRING, ParameterType.PARAMETER_DOUBLE, ParameterType.PARAMETER_NOT_SET]
    assert list(ros.call("planner/get_parameter_types", GetParameterTypes, names=asked).types) == kinds
    described = ros.call("planner/describe_parameters", DescribeParameters, names=asked).descriptors
    assert [descriptor.type for descriptor in described] == kinds


def describe(ros, node, *names):
    return ros.call(f"{node}/describe_parameters", DescribeParameters, names=names).descriptors


def test_descriptors_give_the_meaning_the_range_and_what_is_read_only(ros):
    ground = GroundControl(ros, homes(1))
    every = describe(ros, "planner", *ros.call("planner/list_parameters", ListParameters).result.names)
    for it in every:
        value = ground.parameter(it.name)
        assert it.description and it.type == Parameter.Type.from_parameter_value(value).value, it.name
        for span in [*it.floating_point_range, *it.integer_range]:
            assert span.from_value <= value <= span.to_value, it.name
    fixed = {it.name for it in every if it.read_only}
    assert fixed == {"frame_id", "state_file", "use_sim_time", "console.allow_commands"}
    for name in fixed:
        value = ground.parameter(name)
        assert "start-up" in ground.set(name, "other" if isinstance(value, str) else not value).reason

    speed, planner = describe(ros, "planner", "uavs.uav1.speed_mps", "planner")
    (span,) = speed.floating_point_range
    assert "m/s" in speed.description and "wavefront" in planner.additional_constraints
    assert ground.set(speed.name, span.from_value).successful
    assert not ground.set(speed.name, span.to_value + 0.1).successful


def test_the_other_nodes_describe_their_parameters_too(ros):
    ros.start("fleet_sim", homes(1))
    ros.start("mavlink_bridge", {"link": "serial:absent:57600", "uavs.a.system_id": 2})
    for node, writable in {"fleet_sim": ["time_scale"], "mavlink_bridge": []}.items():
        every = describe(ros, node, *ros.call(f"{node}/list_parameters", ListParameters).result.names)
        assert every and all(it.description for it in every)
        assert [it.name for it in every if not it.read_only] == writable


@pytest.mark.parametrize(("key", "wrong", "right"), [("altitude_m", 0, 50.0), ("altitude", 50, None)])
def test_nothing_is_planned_until_a_bad_start_up_parameter_is_put_right(ros, key, wrong, right):
    ground = GroundControl(ros, {key: wrong, **homes(1)})
    ground.send_field(field())
    refused = ground.told("altitude_m")
    assert (refused.phase, refused.error_code) == (
        Status.PHASE_WAITING_FOR_SETTINGS,
        Replan.Response.ERROR_SETTINGS,
    )
    assert "altitude_m" in ground.replan().message
    assert not ground.set(key, -1.0).successful
    assert ground.set(key, right).successful
    assert survey_altitudes(ground.sortie("uav1", 1)) == {right or 60}
