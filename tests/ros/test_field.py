"""A field goes in by every way there is, and a plan comes out."""

import json
import math

import pytest
from field_coverage.msg import Field, Plot, Status
from field_coverage.srv import Replan
from geometry_msgs.msg import Point32, PolygonStamped
from geometry_msgs.msg import Polygon as PolygonMessage
from shapely import Polygon
from std_msgs.msg import Header

from ground_control import (
    BOW_TIE,
    HOMES,
    LAT,
    LON,
    SQUARE,
    ZONE,
    GroundControl,
    field,
    geojson,
    homes,
    metres,
    missed_m2,
    route,
    state,
)
from ros_client import LATCHED, VOLATILE

ORIGIN = {"origin.lat": LAT, "origin.lon": LON}


def polygon(corners=SQUARE, frame_id="map"):
    points = [Point32(x=float(x), y=float(y)) for x, y in corners]
    return PolygonStamped(header=Header(frame_id=frame_id), polygon=PolygonMessage(points=points))


@pytest.mark.parametrize("first", ["field", "fleet"])
def test_with_no_parameters_field_and_fleet_come_in_either_order(ros, first):
    ground = GroundControl(ros)
    fleet = [state(uav, *HOMES[uav]) for uav in ("uav1", "uav2")]
    if first == "field":
        ground.send_field(field())
        ground.status(lambda status: status.phase == Status.PHASE_WAITING_FOR_FLEET)
    ground.report_until(lambda status: len(status.uavs) == 2, *fleet)
    if first == "fleet":
        assert ground.statuses[-1].phase == Status.PHASE_WAITING_FOR_FIELD
        ground.send_field(field())
    sorties = [ground.sortie(uav.id, 1) for uav in fleet]
    assert missed_m2(sorties) < 1
    for sortie in sorties:
        for end in (sortie.home, sortie.waypoints[0], sortie.waypoints[-1]):
            assert math.dist(metres(end), HOMES[sortie.uav_id]) < 0.01


def test_a_volatile_publisher_meets_no_subscription_that_it_would_warn_of(ros):
    ground = GroundControl(ros, homes(1))
    publisher = ros.publisher("field", Field, VOLATILE)
    ground.repeat_until(lambda status: status.revision, lambda: publisher.publish(field()))
    for topic in ("field", "field_polygon"):
        name = f"{ros.namespace}/{topic}"
        subscriptions = ros.until(lambda name=name: ros.node.get_subscriptions_info_by_topic(name))
        assert [it.qos_profile.durability for it in subscriptions] == [VOLATILE.durability]


def test_a_field_latched_on_a_remapped_topic_is_planned(ros):
    ros.node.create_publisher(Field, "boundary", LATCHED).publish(field())
    assert missed_m2([GroundControl(ros, homes(1), "-r", "field:=boundary").sortie("uav1", 1)]) < 1


def test_a_field_latched_before_the_node_started_is_planned(ros):
    ros.node.create_publisher(Field, "field", LATCHED).publish(field())
    assert missed_m2([GroundControl(ros, homes(1)).sortie("uav1", 1)]) < 1


def test_a_volatile_field_sent_again_and_again_is_planned_once(ros):
    ground = GroundControl(ros, homes(1))
    publisher = ros.publisher("field", Field, VOLATILE)
    ground.repeat_until(lambda status: status.revision, lambda: publisher.publish(field()))
    publisher.publish(field())
    assert ground.fresh_status().revision == 1
    assert len(ground.sorties["uav1"]) == 1


@pytest.mark.parametrize("planner", ["min_time", "trapezoid", "wavefront"])
def test_no_leg_enters_a_hole_or_a_zone(ros, planner):
    pond = [(30, 30), (60, 30), (60, 60), (30, 60)]
    ground = GroundControl(ros, {"planner": planner, **homes(2)}).planned(field(holes=[pond], no_fly=[ZONE]))
    sorties = [ground.sortie(uav, 1) for uav in ("uav1", "uav2")]
    assert missed_m2(sorties, less=[pond, ZONE]) < 1
    for sortie in sorties:
        assert len(sortie.no_fly) == 1
        assert not any(route(sortie).intersects(Polygon(closed)) for closed in (pond, ZONE))


@pytest.mark.parametrize("qos", [LATCHED, VOLATILE], ids=["latched", "volatile"])
def test_a_polygon_is_in_metres_from_the_origin(ros, qos):
    ground = GroundControl(ros, {**ORIGIN, **homes(1)})
    publisher = ros.publisher("field_polygon", PolygonStamped, qos)
    ground.repeat_until(lambda status: status.revision, lambda: publisher.publish(polygon()))
    assert missed_m2([ground.sortie("uav1", 1)]) < 1


def test_a_polygon_waits_for_the_first_uav_to_fix_the_frame(ros):
    ground = GroundControl(ros)
    ros.publisher("field_polygon", PolygonStamped).publish(polygon())
    ground.told("waits for the frame")
    ground.report_until(lambda status: status.revision, state("uav1", 0, 0))
    assert missed_m2([ground.sortie("uav1", 1)]) < 1


def test_a_bad_polygon_is_refused(ros):
    ground = GroundControl(ros, {**ORIGIN, **homes(1)})
    publisher = ros.publisher("field_polygon", PolygonStamped)
    for message, words in [
        (polygon(frame_id="odom"), '"odom"'),
        (polygon([(0, 0), (math.nan, 0), (9, 9)]), "NaN"),
        (polygon([(0, 0), (6e5, 0), (9, 9)]), "600000"),
    ]:
        publisher.publish(message)
        refused = ground.told(words)
        assert (refused.error_code, refused.revision) == (Replan.Response.ERROR_FIELD, 0)


def test_a_bad_field_names_its_cause_and_the_plan_stands(ros):
    ground = GroundControl(ros, homes(1)).planned()
    not_a_number = field()
    not_a_number.plots[0].boundary.points[1].latitude = math.nan
    too_fine = field()
    too_fine.plots[0].boundary.points *= 50_001
    for message, words in [
        (field(BOW_TIE), "cross"),
        (Field(), "no plot"),
        (Field(plots=[Plot()]), "no boundary"),
        (not_a_number, "NaN"),
        (field([(0, 0), (200e3, 0), (0, 200e3)]), "km"),
        (too_fine, "vertices"),
    ]:
        ground.send_field(message)
        refused = ground.told(words)
        assert refused.error_code and refused.revision == 1
    assert ground.replan().success
    assert missed_m2([ground.sortie("uav1", 2)]) < 1


def test_a_bad_first_field_is_refused_before_there_is_a_fleet(ros):
    ground = GroundControl(ros)
    ground.send_field(field(BOW_TIE))
    assert ground.told("crosses itself").phase == Status.PHASE_WAITING_FOR_FIELD


def test_the_field_file_and_the_zone_file_are_planned_together(ros, tmp_path):
    files = {
        "field_file": geojson(tmp_path / "field.json"),
        "no_fly_file": geojson(tmp_path / "zone.json", ZONE),
    }
    sortie = GroundControl(ros, {**files, **homes(1)}).sortie("uav1", 1)
    assert missed_m2([sortie], less=[ZONE]) < 1
    assert not route(sortie).intersects(Polygon(ZONE))


def test_zone_files_apply_to_a_field_from_a_topic(ros, tmp_path):
    fence = [(-20, -50), (260, -50), (260, 220), (-20, 220)]
    ground = GroundControl(
        ros, {"geofence_file": geojson(tmp_path / "fence.json", fence), **homes(1)}
    ).planned()
    assert ground.set("no_fly_file", geojson(tmp_path / "zone.json", ZONE)).successful
    sortie = ground.sortie("uav1", 2)
    assert (len(sortie.no_fly), bool(sortie.geofence.points)) == (1, True)
    assert Polygon(fence, [ZONE]).contains(route(sortie))
    assert ground.set("no_fly_file", "").successful
    assert missed_m2([ground.sortie("uav1", 3)]) < 1


def test_nothing_is_planned_without_a_zone_file_that_was_asked_for(ros):
    ground = GroundControl(ros, {"no_fly_file": "absent.kml", **homes(1)})
    ground.send_field(field())
    assert ground.told("absent.kml").error_code == Replan.Response.ERROR_FILE
    assert ground.fresh_status().revision == 0


def test_a_missing_field_file_can_be_put_right(ros, tmp_path):
    ground = GroundControl(ros, {"field_file": "absent.kml", **homes(1)})
    assert ground.told("absent.kml").error_code == Replan.Response.ERROR_FILE
    assert "missing.kml" in ground.set("field_file", "missing.kml").reason
    assert ground.set("field_file", geojson(tmp_path / "field.json")).successful
    assert missed_m2([ground.sortie("uav1", 1)]) < 1


def test_a_name_with_nul_and_markup_stays_text(ros, tmp_path):
    name = "a\0b <&> ../é"
    parameters = {"field_file": geojson(tmp_path / "field.json", name=name), "output_dir": "out", **homes(1)}
    ground = GroundControl(ros, parameters)
    ground.sortie("uav1", 1)
    ros.until((tmp_path / "out" / "plan.json").exists)
    assert json.loads((tmp_path / "out" / "plan.json").read_text())["field"]["name"].endswith("b <&> ../é")
    # A refusal that quotes the name carries the NUL to the log, the status and the reply.
    assert "b <&>" in ground.set("field_feature", "another").reason
