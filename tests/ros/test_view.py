"""The shipped RViz view against the running node, with this client in RViz's place."""

import importlib
import math
from itertools import pairwise
from pathlib import Path

import pytest
import yaml
from field_coverage.msg import Status
from geometry_msgs.msg import Point, PointStamped
from rclpy.qos import DurabilityPolicy, HistoryPolicy, QoSProfile, ReliabilityPolicy
from shapely import Polygon, union_all
from std_msgs.msg import Header
from visualization_msgs.msg import Marker

from ground_control import BOW_TIE, HOMES, LAT, LON, SQUARE, GroundControl, homes, missed_m2, route

VIEW = yaml.safe_load((Path(__file__).parents[2] / "config/field_coverage.rviz").read_text())
MANAGER = VIEW["Visualization Manager"]
# As in RViz's plugins_description.xml and point_tool.cpp.
TYPES = {
    "rviz_default_plugins/MarkerArray": "visualization_msgs/msg/MarkerArray",
    "rviz_default_plugins/PublishPoint": "geometry_msgs/msg/PointStamped",
}
ORIGIN = {"origin.lat": LAT, "origin.lon": LON}


def qos_of(topic):
    def choice(policy, key):
        return policy[topic[key].upper().replace(" ", "_")]

    return QoSProfile(
        depth=topic["Depth"],
        history=choice(HistoryPolicy, "History Policy"),
        reliability=choice(ReliabilityPolicy, "Reliability Policy"),
        durability=choice(DurabilityPolicy, "Durability Policy"),
    )


def connection(entries):
    """The topic, type and QoS of the only one of them that has a topic."""
    (entry,) = (entry for entry in entries if "Topic" in entry)
    package, _, name = TYPES[entry["Class"]].split("/")
    kind = getattr(importlib.import_module(f"{package}.msg"), name)
    return entry["Topic"]["Value"], kind, qos_of(entry["Topic"])


class Viewer:
    def __init__(self, ros, frame_id="map"):
        self.ros, self.frame_id = ros, frame_id
        self.arrays = ros.watch(*connection(MANAGER["Displays"]))
        self.tool = ros.publisher(*connection(MANAGER["Tools"]))

    def click(self, *places, frame_id=None):
        for x, y in places:
            header = Header(frame_id=frame_id or self.frame_id)
            self.tool.publish(PointStamped(header=header, point=Point(x=float(x), y=float(y), z=0.3)))
            self.ros.spin_for(0.05)

    def shown(self, name, is_wanted=bool):
        def named(array):
            return [marker for marker in array.markers if marker.ns == name]

        return named(self.ros.latest(self.arrays, lambda array: is_wanted(named(array))))


def test_the_views_topics_types_and_qos_are_the_nodes(ros):
    GroundControl(ros, homes(1)).planned()
    ends = {
        "Displays": ros.node.get_publishers_info_by_topic,
        "Tools": ros.node.get_subscriptions_info_by_topic,
    }
    for part, find in ends.items():
        for entry in (entry for entry in MANAGER[part] if "Topic" in entry):
            topic, qos = f"{ros.namespace}/{entry['Topic']['Value']}", qos_of(entry["Topic"])
            (end,) = ros.until(lambda find=find, topic=topic: find(topic), topic)
            assert end.topic_type == TYPES[entry["Class"]]
            assert (end.qos_profile.reliability, end.qos_profile.durability) == (
                qos.reliability,
                qos.durability,
            )
    assert {marker.header.frame_id for marker in Viewer(ros).shown("field")} == {
        MANAGER["Global Options"]["Fixed Frame"]
    }


def test_it_shows_which_way_each_uav_flies_in_any_frame(ros):
    ground = GroundControl(ros, {"frame_id": "farm", **ORIGIN, **homes(3)}).planned()
    viewer, flying = Viewer(ros, "farm"), [uav for uav in HOMES if ground.sortie(uav, 1).waypoints]
    assert len(flying) > 1
    for uav in flying:
        (arrows,) = viewer.shown(f"{uav}/direction")
        assert (arrows.header.frame_id, arrows.type) == ("farm", Marker.LINE_LIST)
        corners = [complex(*at) for at in route(ground.sortie(uav, 1)).coords]
        legs = list(pairwise(corners))
        ends = [complex(at.x, at.y) for at in arrows.points]
        for left, tip, right in zip(ends[::4], ends[1::4], ends[2::4], strict=True):
            pointing = tip - (left + right) / 2
            assert any(abs((a + b) / 2 - tip) < 0.1 and ((b - a) / pointing).real > 0 for a, b in legs)


def test_clicked_corners_make_a_field(ros):
    ground, viewer = GroundControl(ros, {"frame_id": "farm", **ORIGIN, **homes(1)}), Viewer(ros, "farm")
    (floor,) = viewer.shown("ground")
    corners = [(at.x, at.y) for at in floor.points]
    assert union_all([Polygon(corners[:3]), Polygon(corners[3:])]).contains(Polygon(SQUARE).buffer(2000))

    viewer.click(*SQUARE[:2], (500, 500), (503, 498), *SQUARE[2:])
    line, first, last = viewer.shown("sketch", lambda markers: markers and len(markers[0].points) == 6)
    drawn = [*line.points[::2], last.pose.position]
    assert [complex(at.x, at.y) for at in drawn] == pytest.approx([complex(*at) for at in SQUARE], abs=0.01)
    assert ground.fresh_status().phase == Status.PHASE_WAITING_FOR_FIELD

    viewer.click((0.95 * first.scale.x / 2, 0))
    assert missed_m2([ground.sortie("uav1", 1)]) < 1
    assert viewer.shown("field") and not viewer.shown("sketch", lambda markers: not markers)


def test_bad_clicks_are_refused_in_words_and_the_outline_can_be_put_right(ros):
    ground, viewer = GroundControl(ros, {**ORIGIN, **homes(1)}), Viewer(ros)
    viewer.click((0, 0), frame_id="odom")
    assert ground.told('field_corner is in the frame "odom"').error_code == 1
    viewer.click((math.nan, 0))
    ground.told("field_corner has a corner at NaN")
    viewer.click(*BOW_TIE[:2], BOW_TIE[0])
    ground.told("needs a third corner")
    viewer.click(*BOW_TIE[2:], BOW_TIE[0])
    assert ground.told("cross").error_code == 1
    viewer.click(*BOW_TIE[:0:-1], *SQUARE[1:], SQUARE[0])
    assert missed_m2([ground.sortie("uav1", 1)]) < 1


def test_a_click_before_there_is_a_frame_is_refused(ros):
    ground = GroundControl(ros)
    Viewer(ros).click((0, 0))
    assert ground.told("field_corner needs the frame").error_code == 1
