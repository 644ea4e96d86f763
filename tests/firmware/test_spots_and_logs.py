"""Spots, and a broken-off flight that is carried on from its own log, on the real firmware."""

import itertools
import json
import subprocess
from pathlib import Path

import numpy as np
import shapely

from survey import feature, metres
from test_hills_and_spraying import PUMP_OFF_US, assert_on_time, pump_track, take_off, work_of
from test_wires_and_pauses import FIELD, NO_FENCE

SWATH_M = 6.0
SPRAYER = {"swath_m": SWATH_M, "rate_l_ha": 20.0, "tank_l": 60.0, "max_flow_l_min": 8.0}
PATCHES = [
    shapely.Point(east_m, north_m).buffer(radius_m)
    for east_m, north_m, radius_m in [
        (40, 50, 1), (47, 54, 0.5), (44, 63, 2), (60, 95, 1.5),
        (100, 70, 5), (109, 78, 1), (150, 45, 0.4), (155, 100, 2),
    ]
]  # fmt: skip
LOGGING = {"ardupilot": {"LOG_BACKEND_TYPE": 1}, "px4": {"SDLOG_MODE": 0, "SDLOG_PROFILE": 1}}
LOGS = {"ardupilot": "logs/*.BIN", "px4": "log/*/*.ulg"}


def wet_ground(survey, vehicle):
    """What the boom passed over while the pump's output was on."""
    places, pulses_us, _ = pump_track(survey, vehicle)
    runs = itertools.groupby(zip(places, pulses_us > PUMP_OFF_US, strict=True), key=lambda it: it[1])
    runs = [[place for place, _ in run] for is_on, run in runs if is_on]
    lines = [shapely.LineString(run).simplify(0.1) for run in runs if len(run) > 1]
    return shapely.union_all(shapely.buffer(lines, SWATH_M / 2, cap_style="flat"))


def test_the_pump_is_on_over_every_patch(ros, start_survey, autopilot):
    weeds = ros.folder / "weeds.geojson"
    weeds.write_text(json.dumps({"type": "FeatureCollection", "features": list(map(feature, PATCHES))}))
    keys = {"altitude_m": 3.0, "spray": SPRAYER, "vehicle.speed_mps": 7.0, "spot_file": str(weeds)}
    survey = start_survey(parameters=NO_FENCE[autopilot], keys=keys, features=[feature(FIELD)])
    vehicle, sortie = take_off(ros, survey)
    status = survey.wait_for_the_end()
    wet = wet_ground(survey, vehicle)
    shares = shapely.area(shapely.intersection(PATCHES, wet)) / shapely.area(PATCHES)
    print(f"measured: the patches are wetted to {np.round(shares, 3)}, with {wet.area:.0f} m² in all")
    # PX4 wanders to the side, which can leave a seam between the two strips of the large patch.
    assert shares.min() >= 0.9 and wet.area < 0.03 * FIELD.area
    assert (status.spots_done, status.spots) == (len(PATCHES), len(PATCHES))
    # Short, slow strips take longer than the flight model says.
    assert_on_time(survey.track(vehicle), sortie, share=0.1)


def test_a_replan_from_the_log_of_a_broken_off_flight_covers_the_rest(ros, start_survey, autopilot):
    sprayer = SPRAYER | {"turns": "outside", "edge_pass": False}
    keys = {
        "altitude_m": 3.0,
        "spray": sprayer,
        "vehicle.speed_mps": 7.0,
        "output_dir": str(ros.folder / "out"),
    }
    survey = start_survey(
        parameters=NO_FENCE[autopilot] | LOGGING[autopilot], keys=keys, features=[feature(FIELD)]
    )
    vehicle, sortie = take_off(ros, survey)
    strips = [line for line, _ in work_of(sortie)]
    middle = [line for line in strips if line.length > 100][2].centroid

    def is_there():
        is_spraying = vehicle.track and vehicle.pump and vehicle.pump[-1][1] > PUMP_OFF_US
        return is_spraying and shapely.Point(metres(*vehicle.track[-1][1:3])).distance(middle) < 3

    survey.until(is_there, "the middle of a strip")
    survey.insist(lambda: vehicle.ask_for_mode("land"), "the landing")
    survey.until(lambda: not vehicle.is_armed, "the touchdown")
    landed_s = vehicle.time_s
    survey.until(lambda: vehicle.time_s > landed_s + 5, "the log's end")

    log = max(Path(vehicle.folder.name).glob(LOGS[autopilot]))
    command = ["field-coverage", "replan", "out/plan.json", "--log", log, "--out", "rest"]
    subprocess.run(command, cwd=ros.folder, check=True, timeout=60)
    plan = json.loads((ros.folder / "rest/plan.json").read_text())
    legs = [
        shapely.LineString([metres(at["lat"], at["lon"]) for at in ends])
        for sortie in plan["uavs"][0]["sorties"]
        for ends in itertools.pairwise(sortie["waypoints"])
        if ends[0]["survey"]
    ]
    whole, rest = (
        shapely.union_all(shapely.buffer(it, SWATH_M / 2, cap_style="flat")) for it in (strips, legs)
    )
    wet = wet_ground(survey, vehicle)
    # The real track wanders a little to the side of its strip.
    twice_m2, dry_m2 = ((it.buffer(-0.5).buffer(0.5)).area for it in (rest & wet, whole - rest - wet))
    print(f"measured: of {whole.area:.0f} m², {wet.area:.0f} were sprayed")
    print(f"measured: {twice_m2:.0f} m² twice and {dry_m2:.0f} m² never")
    assert wet.area > 0.05 * whole.area and max(twice_m2, dry_m2) < 3 * SWATH_M
