"""The main jobs, flown by the real firmware."""

from field_coverage.srv import Replan, ReplanInFlight, Upload, UploadFleet

from separation import SEPARATION_M, closest_approach_m

LATE_S = {"uav1": 0, "uav2": 30, "uav3": 12}
# Parameters that spoil a survey, whether the vehicle would still fly it, and what `upload` must say.
SPOILT = {
    "ardupilot": (
        {"CAM1_TYPE": 0, "WPNAV_ACCEL": 400, "FENCE_TYPE": 7, "FENCE_RADIUS": 100},
        True,
        ["CAM1_TYPE is 0", "vehicle.accel_mps2 to 4", "FENCE_RADIUS is 100"],
    ),
    "px4": (
        {"TRIG_MODE": 0, "MPC_XY_VEL_MAX": 8, "GF_MAX_HOR_DIST": 100},
        False,
        ["will not fly it", "TRIG_MODE is 0", "MPC_XY_VEL_MAX is 8", "GF_MAX_HOR_DIST is 100"],
    ),
}


def test_upload_tells_of_a_vehicle_that_is_not_set_up(ros, start_survey, autopilot):
    parameters, would_fly, phrases = SPOILT[autopilot]
    start_survey(parameters=parameters)
    reply = ros.call("upload", Upload, uav_id="uav1")
    assert reply.success == would_fly, reply.message
    assert all(phrase in reply.message for phrase in phrases), reply.message


def test_a_pilot_holds_replans_uploads_and_resumes_and_no_photo_is_missing(ros, start_survey):
    survey = start_survey()
    vehicle = survey.vehicles["uav1"]
    reply = ros.call("upload", Upload, uav_id="uav1")
    assert (reply.success, reply.warnings, reply.fence_items) == (True, [], 64), reply.message
    survey.insist(vehicle.ask_to_take_off, "the take-off")

    survey.wait_for_mid_lane("uav1")
    survey.insist(lambda: vehicle.ask_for_mode("hold"), "the hold")
    held_s = survey.time_s
    survey.until(lambda: survey.time_s > held_s + 10, "the stop")
    replan = ros.call("replan", Replan)
    assert replan.success, replan.message
    reply = ros.call("upload", Upload, uav_id="uav1", allow_armed=True, min_revision=replan.revision)
    assert (reply.success, reply.warnings) == (True, []), reply.message
    survey.insist(lambda: vehicle.ask_for_mode("mission"), "the mission")
    survey.finish()


def test_three_take_off_late_one_lands_in_mid_lane_and_one_call_replans(ros, start_survey):
    fly_three_and_lose_one(ros, start_survey(uavs=3))


def fly_three_and_lose_one(ros, survey):
    upload = ros.call("upload_fleet", UploadFleet, min_revision=survey.statuses[-1].revision)
    assert upload.success, upload.message
    assert [uav.number for uav in upload.uavs] == [1, 1, 1]
    *_, uav = survey.take_off({uav.id: uav.takeoff_delay_s + LATE_S[uav.id] for uav in upload.uavs})
    survey.until(lambda: survey.vehicles[uav].height_m > 10, "the last climb")

    survey.wait_for_mid_lane(uav)
    survey.insist(lambda: survey.vehicles[uav].ask_for_mode("land"), "the landing")
    start_s = survey.time_s
    reply = ros.call("replan_in_flight", ReplanInFlight, lost=[uav])
    assert reply.success, reply.message
    print(f"measured: the call took {survey.time_s - start_s:.0f} simulated s: {reply.message}")
    parked = [it for it in reply.uavs if (it.activity, it.revision) == ("on_ground", reply.revision)]
    survey.take_off({it.id: it.takeoff_delay_s for it in parked})
    survey.finish()
    closest_m = closest_approach_m(map(survey.track, survey.vehicles.values()))
    print(f"measured: the closest approach was {closest_m:.1f} m")
    assert closest_m >= SEPARATION_M
