"""The `replan` service, and the replans that the node starts by itself."""

import math

import pytest
from field_coverage.msg import Notice, UavStatus
from field_coverage.srv import Replan
from nav_msgs.msg import Path
from shapely import Polygon

from ground_control import (
    HOMES,
    SQUARE,
    ZONE,
    GroundControl,
    field,
    homes,
    metres,
    missed_m2,
    photographed,
    planning_for_a_minute,
    ring,
    route,
    state,
)

BOTH = ["uav1", "uav2"]
MANUAL = {"mission.auto_replan": False}


@pytest.fixture
def under_way(ros):
    """Two UAVs, about halfway through, under a planner that replans only when asked."""
    ground = GroundControl(ros, {**MANUAL, **homes(2)}, simulated=True).planned()
    ground.fly(BOTH, 0.5 * ground.statuses[-1].makespan_s)
    assert 0.3 < ground.fresh_status().explored < 0.7
    return ground


def test_a_lost_uav_leaves_only_the_unexplored_ground_to_the_other(ros, under_way):
    ground, estimate = under_way, under_way.statuses[-1].explored
    reply = ground.replan(lost=["uav2"])
    explored = ground.fresh_status().explored
    assert explored == pytest.approx(estimate, abs=0.05)
    assert (reply.success, reply.revision, reply.error_code) == (True, 2, 0)
    assert reply.makespan_s == pytest.approx(ground.time_s + reply.time_left_s)
    sortie = ground.sortie("uav1", 2)
    assert math.dist(metres(sortie.waypoints[0]), ground.place("uav1")[:2]) < 1
    assert sortie.waypoints[0].altitude_m >= 60
    share = photographed([sortie]).intersection(Polygon(SQUARE)).area / Polygon(SQUARE).area
    assert 1 - explored - 0.01 < share < 1 - explored + 0.15
    assert not ground.sortie("uav2", 2).waypoints
    assert not ros.latest(ros.watch("uav2/path", Path)).poses
    assert ground.fly_to_the_end(["uav1"]).explored == pytest.approx(1, abs=1e-4)


def test_a_preview_shows_the_sorties_and_changes_nothing(under_way):
    reply = under_way.replan(lost=["uav2"], preview=True)
    assert (reply.success, reply.revision) == (True, 1)
    assert [sortie.uav_id for sortie in reply.sorties] == ["uav1"]
    status = under_way.fresh_status()
    assert (status.revision, [uav.state for uav in status.uavs]) == (1, [UavStatus.STATE_FLYING] * 2)
    assert reply.makespan_s > status.makespan_s


def test_discarded_photos_are_no_longer_explored_and_a_restart_forgets_all(under_way):
    before = under_way.statuses[-1].explored
    assert under_way.replan(lost=["uav2"], discard=["uav2"]).success
    assert 0.1 < under_way.status(lambda status: status.revision == 2).explored < before - 0.1
    assert under_way.replan(restart=True).success
    assert under_way.status(lambda status: status.revision == 3).explored == 0
    assert missed_m2([under_way.sortie("uav1", 3)]) < 1


def test_a_new_no_fly_zone_keeps_what_is_explored(under_way):
    before = under_way.statuses[-1].explored
    under_way.send_field(field(no_fly=[ZONE]))
    assert under_way.status(lambda status: status.revision == 2).explored == pytest.approx(before, abs=0.05)
    assert not any(route(under_way.sortie(uav, 2)).intersects(Polygon(ZONE)) for uav in BOTH)


def test_a_lost_uav_can_return(ros):
    ground = GroundControl(ros, homes(2)).planned()
    alone = ground.replan(lost=["uav2"])
    together = ground.replan(returned=["uav2"])
    assert together.success and together.time_left_s < alone.time_left_s
    assert missed_m2([ground.sortie(uav, 3) for uav in BOTH]) < 1


def test_a_bad_request_names_its_cause_and_the_plan_stands(ros):
    ground = GroundControl(ros, homes(2))
    reply = ground.replan()
    assert (reply.success, reply.error_code) == (
        False,
        Replan.Response.ERROR_FIELD,
    ) and "field" in reply.message
    ground.planned()
    for request, words in [
        ({"lost": ["uav9"]}, "uav9"),
        ({"returned": ["%s%n"]}, "%s%n"),
        ({"discard": ["uav\0one"]}, "uav"),
        ({"lost": BOTH}, "no UAV"),
    ]:
        reply = ground.replan(**request)
        assert (reply.success, reply.error_code, reply.revision) == (False, Replan.Response.ERROR_FLEET, 1)
        assert words in reply.message
    assert [uav.state for uav in ground.fresh_status().uavs] == [UavStatus.STATE_READY] * 2


def test_each_of_a_burst_of_requests_is_answered(ros):
    ground = GroundControl(ros, homes(3)).planned()
    kinds = [{"lost": ["uav3"]}, {"preview": True}, {"returned": ["uav3"]}, {"lost": ["nobody"]}]
    futures = [ros.request("replan", Replan, **request) for request in kinds * 15]
    ros.until(lambda: all(future.done() for future in futures), "every reply")
    replies = [future.result() for future in futures]
    assert [reply.success for reply in replies] == [True, True, True, False] * 15
    assert [reply.revision for reply in replies[::2]] == list(range(2, 32))
    assert missed_m2([ground.sortie(uav, 31) for uav in HOMES]) < 1


def test_the_node_answers_while_it_plans_and_its_queue_has_an_end(ros):
    ground = planning_for_a_minute(ros)
    futures = []
    for _ in range(400):
        futures.append(ros.request("replan", Replan))
        assert ground.parameter("effort") == 100
    codes = [future.result().error_code if future.done() else None for future in futures]
    assert codes.index(Replan.Response.ERROR_TOO_LARGE) >= 256
    status = ground.status(lambda status: status.waiting_requests == 256)
    assert status.is_planning and status.planning_stage and status.planning_time_s > 0


def test_a_loss_cancels_a_long_plan_and_the_lost_uav_is_sent_none_of_it(ros):
    ground = planning_for_a_minute(ros)
    waiting = [ros.request("replan", Replan) for _ in range(20)]
    ground.status(lambda status: status.waiting_requests == 20)
    assert ros.set_parameters("planner", {"effort": 0.1})[0].successful
    reply = ground.replan(lost=["uav3"])
    assert (reply.success, reply.revision) == (True, 1)
    assert {ros.until(future.result).revision for future in waiting} == {2}
    ground.sortie("uav3", 2)
    assert not any(sortie.waypoints for sortie in ground.sorties["uav3"])


def test_an_unavailable_uav_is_replanned_for_once(ros):
    ground = GroundControl(ros, homes(2), simulated=True).planned()
    for _ in range(15):
        ground.tick()
        ground.report(state("uav1", *ground.place("uav1")), state("uav2", *HOMES["uav2"], available=False))
    assert ground.sortie("uav1", 2) and not ground.sortie("uav2", 2).waypoints
    assert ground.fly_to_the_end(["uav1"]).revision == 2


def test_a_uav_that_joins_gets_work(ros):
    ground = GroundControl(ros, simulated=True)
    ground.report_until(lambda status: status.uavs, state("uav1", *HOMES["uav1"]))
    ground.planned()
    for _ in range(20):
        ground.tick()
        ground.report(state("uav1", *ground.place("uav1")), state("uav2", *HOMES["uav2"]))
    assert photographed([ground.sortie("uav2", 2)]).area > 10_000


def test_silence_is_a_warning_and_leaves_the_plan_alone(ros):
    ground = GroundControl(ros, homes(2), simulated=True).planned()
    ground.fly(BOTH, 30)
    ground.fly(["uav1"], 20)
    ground.uav("uav2", lambda uav: uav.state == UavStatus.STATE_SILENT)
    notice = next(notice for notice in ground.told("uav2").notices if notice.code == "silent")
    assert (notice.severity, notice.uav_id) == (Notice.SEVERITY_WARNING, "uav2")
    assert math.dist(metres(notice), HOMES["uav2"]) < 500
    assert ground.fresh_status().revision == 1


def test_a_plans_warnings_come_typed_beside_their_texts(ros):
    ground = GroundControl(ros, homes(1))
    ground.send_field(field(geofence=ring([(-50, -90), (300, -90), (300, 100), (-50, 100)])))
    status = ground.status(lambda status: status.revision)
    for typed in (status.typed_warnings, ground.replan(preview=True).typed_warnings):
        assert [notice.text for notice in typed] == status.warnings
        assert any(notice.code == "ground_left_out" and metres(notice)[1] > 90 for notice in typed)
