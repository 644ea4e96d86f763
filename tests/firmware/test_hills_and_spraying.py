"""A hill, a wind and a pump, on the real firmware."""

import itertools
import json

import numpy as np
import pytest
import shapely
from field_coverage.msg import Sortie
from field_coverage.srv import ReplanInFlight, Upload

from survey import HOMES, PLANE, metres

SPRAYER = {"swath_m": 12.0, "rate_l_ha": 10.0, "tank_l": 60.0, "max_flow_l_min": 4.32, "turns": "outside"}
SPRAYING = {"altitude_m": 3.0, "spray": SPRAYER, "vehicle.speed_mps": 9.0}
PUMP_OFF_US = 1000


def hill_m(east_m, north_m):
    """Its sides rise by up to 55 %."""
    return 200 + 45 * np.exp(-((east_m - 110) ** 2 + (north_m - 125) ** 2) / 70**2)


def write_hill(path):
    size, step_deg, (west, south) = 150, 5e-5, PLANE(-150, -250, inverse=True)
    lons, lats = np.meshgrid(west + step_deg * np.arange(size), south + step_deg * np.arange(size)[::-1])
    header = f"ncols {size}\nnrows {size}\nxllcenter {west}\nyllcenter {south}\ncellsize {step_deg}"
    np.savetxt(path, hill_m(*PLANE(lons, lats)), "%.2f", header=header, comments="")
    return str(path)


def take_off(ros, survey):
    sorties, vehicle = ros.watch("uav1/sortie", Sortie), survey.vehicles["uav1"]
    reply = ros.call("upload", Upload, uav_id="uav1")
    assert (reply.success, reply.warnings) == (True, []), reply.message
    survey.insist(vehicle.ask_to_take_off, "the take-off")
    return vehicle, ros.latest(sorties)


def assert_on_time(track, sortie, share=0.05):
    flown_s, planned_s = track[-1, 0] - track[0, 0], sortie.waypoints[-1].depart_s
    print(f"measured: {flown_s:.0f} s flown, {flown_s / planned_s:.3f} of the plan")
    assert flown_s == pytest.approx(planned_s, rel=share)


def work_of(sortie):
    corners = [(metres(at.latitude, at.longitude), at) for at in sortie.waypoints]
    return [(shapely.LineString([a, b]), at) for (a, at), (b, _) in itertools.pairwise(corners) if at.survey]


def test_it_keeps_its_band_and_its_time_over_a_steep_hill(ros, start_survey):
    survey = start_survey(keys={"dem_file": write_hill(ros.folder / "hill.asc"), "terrain.tolerance_m": 4.0})
    vehicle, sortie = take_off(ros, survey)
    survey.finish()
    track = survey.track(vehicle)
    away = track[np.hypot(*(track[:, 1:3] - HOMES[0]).T) > 8]
    above_m = away[:, 3] + hill_m(*HOMES[0]) - hill_m(*away[:, 1:3].T)
    photos = [metres(*photo) for photo in vehicle.photos]
    at_photos = shapely.distance(shapely.points(away[:, 1:3]), shapely.MultiPoint(photos)) < 1.5
    highest_m = above_m[at_photos].max()
    print(f"measured: {above_m.min():.1f} m above the hill at least, and {highest_m:.1f} m at photos")
    assert above_m.min() > 40 - 2 and highest_m < 44 + 2
    assert_on_time(track, sortie)


# PX4's built-in simulator has no wind.
@pytest.mark.only_on("ardupilot")
def test_it_keeps_its_time_in_a_strong_wind(ros, start_survey):
    wind = {"SIM_WIND_SPD": 8, "SIM_WIND_DIR": 250, "SIM_WIND_T": 1}
    survey = start_survey(parameters=wind, keys={"wind": {"speed_mps": 8.0, "from_deg": 250.0}})
    vehicle, sortie = take_off(ros, survey)
    survey.until(lambda: vehicle.height_m > 30, "the climb")
    # In this wind the simulator has failed to disarm, so the flight is timed to its touchdown.
    survey.until(lambda: vehicle.height_m < 0.2, "the touchdown", 150)
    assert_on_time(survey.track(vehicle), sortie)


def pump_track(survey, vehicle):
    """Where it was at each report of the pump's output, that output's pulse, and its speed."""
    track, (times_s, pulses_us) = survey.track(vehicle), np.array(vehicle.pump).T

    def places(later_s):
        at_s = times_s + later_s - survey.epochs_s[vehicle]
        return np.column_stack([np.interp(at_s, track[:, 0], track[:, axis]) for axis in (1, 2)])

    return places(0), pulses_us, np.hypot(*(places(0.5) - places(-0.5)).T)


def test_the_pump_runs_over_the_strips_and_nowhere_else(ros, start_survey):
    survey = start_survey(keys=SPRAYING | {"output_dir": str(ros.folder / "out")})
    vehicle, sortie = take_off(ros, survey)
    survey.wait_for_the_end()
    (places, pulses_us, speeds_mps), strips = pump_track(survey, vehicle), work_of(sortie)
    is_on = pulses_us > PUMP_OFF_US
    planned = shapely.MultiLineString([line for line, _ in strips])
    wet = shapely.MultiPoint(places[is_on])
    astray_m = shapely.distance(shapely.get_parts(wet), planned).max()
    dry_m = shapely.distance(shapely.points(shapely.get_coordinates(planned.segmentize(1))), wet).max()
    print(f"measured: on at most {astray_m:.2f} m from a strip; no strip is over {dry_m:.2f} m from spray")
    assert max(astray_m, dry_m) < 2
    # The pump's top flow gives 10 L/ha on 12 m at 6 m/s.
    assert np.median(pulses_us[is_on]) == pytest.approx(2000, abs=15)
    # Strips beside the zone are flown slower, with less flow.
    full_flow_mps = speeds_mps[is_on] * 1000 / (pulses_us[is_on] - PUMP_OFF_US)
    assert np.percentile(full_flow_mps, [5, 95]) == pytest.approx([6, 6], rel=0.1)
    assert_on_time(survey.track(vehicle), sortie)

    applied = ros.folder / "out/as-applied.geojson"
    ros.until(applied.exists)
    features = json.loads(applied.read_text())["features"]
    litres = sum(it["properties"]["litres"] for it in features if it["properties"]["role"] == "sprayed")
    assert litres == pytest.approx(sortie.litres, rel=0.01)


def test_the_bridges_hold_stops_the_pump(ros, start_survey):
    survey = start_survey(keys=SPRAYING)
    vehicle, _ = take_off(ros, survey)

    def has_run_for_a_while():
        return len(vehicle.pump) > 60 and min(pulse_us for _, pulse_us in vehicle.pump[-60:]) > PUMP_OFF_US

    survey.until(has_run_for_a_while, "a strip")
    reply = ros.call("replan_in_flight", ReplanInFlight)
    assert reply.success, reply.message
    survey.until(lambda: vehicle.pump[-1][1] == PUMP_OFF_US, "the pump's stop")
    survey.until(has_run_for_a_while, "the next strip")
    _, pulses_us, speeds_mps = pump_track(survey, vehicle)
    is_slow = speeds_mps[:-20] < 1.5
    assert is_slow.any() and (pulses_us[:-20][is_slow] <= PUMP_OFF_US).all()
