"""The action `plan`, through rclpy's own action client."""

import pytest
from action_msgs.msg import GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from field_coverage.action import Plan
from field_coverage.msg import Status, UavStatus
from field_coverage.srv import Replan
from rclpy.action import ActionClient

from ground_control import GroundControl, field, homes, missed_m2, planning_for_a_minute
from ros_client import PATIENCE_S


class Goal:
    def __init__(self, ros, client, **fields):
        self.ros, self.feedback = ros, []
        sent = client.send_goal_async(Plan.Goal(**fields), lambda it: self.feedback.append(it.feedback))
        self.handle = ros.until(sent.result, "the goal's answer")

    def reach(self, stage):
        return self.ros.latest(self.feedback, lambda feedback: feedback.stage == stage)

    def cancel(self):
        return self.ros.until(self.handle.cancel_goal_async().result, "the cancel's answer").return_code

    def end(self):
        reply = self.ros.until(self.handle.get_result_async().result, "the result")
        return reply.status, reply.result


@pytest.fixture
def send(ros):
    client = ActionClient(ros.node, Plan, "plan")

    def send_goal(**fields):
        assert client.wait_for_server(PATIENCE_S)
        return Goal(ros, client, **fields)

    yield send_goal
    client.destroy()


def test_a_goal_ends_as_the_service_would_answer(ros, send):
    ground = GroundControl(ros, homes(2)).planned()
    goal = send(lost=["uav2"])
    status, result = goal.end()
    assert (status, result.success, result.revision) == (GoalStatus.STATUS_SUCCEEDED, True, 2)
    assert missed_m2([ground.sortie("uav1", 2)]) < 1
    assert goal.cancel() == CancelGoal.Response.ERROR_GOAL_TERMINATED

    _, preview = send(returned=["uav2"], preview=True).end()
    assert (preview.revision, {sortie.uav_id for sortie in preview.sorties}) == (2, {"uav1", "uav2"})

    status, result = send(lost=["uav9"]).end()
    assert (status, result.error_code) == (GoalStatus.STATUS_ABORTED, Replan.Response.ERROR_FLEET)
    assert "uav9" in result.message


def test_goals_tell_their_stage_and_cancelled_ones_change_nothing(ros, send):
    ground, statuses = planning_for_a_minute(ros), ros.watch("plan/_action/status", GoalStatusArray)
    running = send(lost=["uav3"])
    assert running.reach("searching").planning_time_s > 0
    waiting = send(restart=True)
    assert waiting.reach("waiting").planning_time_s == 0
    assert ground.set("effort", 0.1).successful
    for goal in (waiting, running):
        assert goal.cancel() == CancelGoal.Response.ERROR_NONE
        status, result = goal.end()
        assert (status, result.success, result.revision) == (GoalStatus.STATUS_CANCELED, False, 0)
    ros.latest(
        statuses, lambda it: [goal.status for goal in it.status_list] == [GoalStatus.STATUS_CANCELED] * 2
    )
    ground.send_field(field())
    status = ground.status(lambda status: status.revision and not status.is_planning)
    assert UavStatus.STATE_LOST not in [uav.state for uav in status.uavs]


def test_a_goal_that_shares_its_plan_cannot_be_cancelled(ros, send):
    ground = planning_for_a_minute(ros)
    goal, _ = send(), ros.request("replan", Replan)
    ground.status(lambda status: status.waiting_requests == 2)
    assert goal.cancel() == CancelGoal.Response.ERROR_REJECTED
    assert ground.fresh_status().waiting_requests == 2


def test_a_goal_is_rejected_while_a_start_up_parameter_is_wrong(ros, send):
    GroundControl(ros, {"altitude_m": 0}).status(lambda it: it.phase == Status.PHASE_WAITING_FOR_SETTINGS)
    assert not send().handle.accepted
    assert ros.call("plan/_action/get_result", Plan.Impl.GetResultService).status == GoalStatus.STATUS_UNKNOWN
