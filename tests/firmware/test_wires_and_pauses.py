"""A sprayer beside a wire and a tree, and a survey that its pilot pauses, on the real firmware."""

import json

import numpy as np
import pytest
import shapely

from dose import Ground
from survey import HOMES, feature, metres
from test_hills_and_spraying import PUMP_OFF_US, assert_on_time, pump_track, take_off, work_of

FIELD = shapely.Polygon([(0, 20), (190, 10), (200, 130), (-10, 120)])
WIRE, WIRE_M = shapely.LineString([(-440, 12), (640, 128)]), 12
TREE, TREE_M, CROWN_M = shapely.Point(150, 40), 18, 4
CLEARANCE_M, TRANSIT_M, BUFFER_M, PUMP_FULL_US = 10, 10, 2, 2000
SPRAYER = {"swath_m": 9.0, "rate_l_ha": 12.0, "tank_l": 60.0, "max_flow_l_min": 8.0}
# How closely an autopilot holds a height.
HEIGHT_SLACK_M = 0.5
# ArduCopter does not arm if its fence is enabled and empty.
NO_FENCE = {"ardupilot": {"FENCE_ENABLE": 0}, "px4": {}}


def test_a_sprayer_keeps_clear_of_a_wire_stays_in_the_field_and_doses_as_planned(
    ros, start_survey, autopilot
):
    obstacles = [
        feature(WIRE, role="obstacle", height=WIRE_M),
        feature(TREE, role="obstacle", height=TREE_M, radius=CROWN_M),
    ]
    keys = {"altitude_m": 3.0, "spray": SPRAYER, "vehicle.speed_mps": 7.0, "output_dir": str(ros.folder)}
    survey = start_survey(parameters=NO_FENCE[autopilot], keys=keys, features=[feature(FIELD), *obstacles])
    vehicle, sortie = take_off(ros, survey)
    assert sortie.sortie_count == 1
    survey.wait_for_the_end()
    track = survey.track(vehicle)
    points, heights_m = shapely.points(track[:, 1:3]), track[:, 3]

    margins_m = {}
    for name, outline, top_m in (("wire", WIRE, WIRE_M), ("tree", TREE.buffer(CROWN_M), TREE_M)):
        aside_m, above_m = shapely.distance(points, outline), heights_m - top_m
        margins_m[name] = np.maximum(aside_m, above_m).min()
        print(f"measured: {margins_m[name]:.2f} m from the {name}, sideways or above")
    is_away = shapely.distance(points, shapely.Point(HOMES[0])) > 2
    outside_m = heights_m[is_away & ~shapely.contains(FIELD, points)].min()
    print(f"measured: {outside_m:.2f} m high at least outside the field")

    places, pulses_us, _ = pump_track(survey, vehicle)
    times_s = np.array(vehicle.pump)[:, 0] - survey.epochs_s[vehicle]
    shares = np.clip((pulses_us - PUMP_OFF_US) / (PUMP_FULL_US - PUMP_OFF_US), 0, 1)
    flows_l_s = shares * SPRAYER["max_flow_l_min"] / 60
    samples = places @ [1, 1j], np.interp(times_s, track[:, 0], vehicle.velocities), flows_l_s
    target = FIELD.buffer(-BUFFER_M) - WIRE.buffer(CLEARANCE_M) - TREE.buffer(CROWN_M + CLEARANCE_M)
    swath_m, rate_l_ha = SPRAYER["swath_m"], SPRAYER["rate_l_ha"]
    planned = Ground(target, swath_m).spray_as_planned(work_of(sortie)).right_share(rate_l_ha)
    flown = Ground(target, swath_m).spray_as_flown(*samples, work_of(sortie)).right_share(rate_l_ha)
    with_seams = Ground(target, swath_m).spray_as_flown(*samples).right_share(rate_l_ha)
    stated = json.loads((ros.folder / "plan.json").read_text())["dosing"]["right_share"]
    print(f"measured: {flown:.1%} dosed right; {planned:.1%} by the strips, {stated:.1%} by the plan")
    print(f"measured: {with_seams:.1%} with the seams that its wander to the side leaves")
    litres = flows_l_s[:-1] @ np.diff(times_s)
    print(f"measured: {litres:.2f} L of {sortie.litres:.2f} L")

    assert min(margins_m.values()) > CLEARANCE_M - HEIGHT_SLACK_M
    assert outside_m > TRANSIT_M - HEIGHT_SLACK_M
    assert litres == pytest.approx(sortie.litres, rel=0.03)
    assert_on_time(track, sortie)
    assert planned > 0.85 and planned == pytest.approx(stated, abs=0.01)
    assert planned - flown < 0.03


def test_a_paused_survey_has_its_speed_and_pitch_again_from_the_next_leg(ros, start_survey, autopilot):
    has_gimbal = autopilot == "ardupilot"
    survey = start_survey(
        parameters=NO_FENCE[autopilot] | ({"MNT1_TYPE": 7, "SERVO10_FUNCTION": 7} if has_gimbal else {}),
        keys={"vehicle.speed_mps": 5.0} | ({"camera.gimbal_pitch_deg": -70.0} if has_gimbal else {}),
        features=[feature(FIELD)],
    )
    vehicle, sortie = take_off(ros, survey)
    legs = [line for line, _ in work_of(sortie)]
    paused = next(index for index, line in enumerate(legs) if line.length > 80)

    def is_on_that_leg():
        here = shapely.Point(metres(*vehicle.track[-1][1:3])) if vehicle.photos else shapely.Point(0, 0)
        return legs[paused].distance(here) < 2 and 15 < legs[paused].project(here) < 60

    survey.until(is_on_that_leg, "a long leg")
    survey.insist(lambda: vehicle.ask_for_mode("hold"), "the hold")
    survey.until(lambda: vehicle.speed_mps < 0.3, "the stop")
    survey.insist(lambda: vehicle.ask_for_mode("mission"), "the resumption")
    resumed_s = vehicle.time_s
    # With no replan, a photo that falls in the pause stays missing, so the mission may never be complete.
    survey.until(lambda: not vehicle.is_armed, "the landing")

    track = survey.track(vehicle)
    times_s = track[:, 0] + survey.epochs_s[vehicle]
    steps = (track[5:, 1:3] - track[:-5, 1:3]) @ [1, 1j]
    speeds_mps, times_s = abs(steps) / (times_s[5:] - times_s[:-5]), times_s[:-5]
    next_start = complex(*legs[paused + 1].coords[0])
    is_there = abs(track[:-5, 1:3] @ [1, 1j] - next_start) < 3
    next_s = times_s[(times_s > resumed_s) & is_there][0]
    rest_mps = speeds_mps[(times_s > resumed_s) & (times_s < next_s)].max()
    later_mps = speeds_mps[times_s > next_s].max()
    print(f"measured: {rest_mps:.1f} m/s at most until the next leg, and {later_mps:.1f} m/s from there on")
    assert later_mps == pytest.approx(5, abs=0.4)
    if has_gimbal:
        pitches_deg = [pitch_deg for time_s, pitch_deg in vehicle.gimbal if next_s + 3 < time_s < next_s + 60]
        assert pitches_deg and pitches_deg == pytest.approx([-70] * len(pitches_deg), abs=1)
