"""How near flown tracks come to each other."""

import itertools
import math

import numpy as np

# The planner's defaults.
SEPARATION_M, VERTICAL_SEPARATION_M = 10, 5
AIRBORNE_M, STEP_S = 1, 0.05


def closest_approach_m(tracks):
    """Across the ground, while two are airborne and level. Rows are time, east, north and height."""
    closest_m = math.inf
    for pair in itertools.combinations(map(np.array, tracks), 2):
        times_s = np.arange(max(track[0, 0] for track in pair), min(track[-1, 0] for track in pair), STEP_S)
        own, other = (np.array([np.interp(times_s, it[:, 0], axis) for axis in it.T[1:]]) for it in pair)
        east, north, up = own - other
        is_level = (abs(up) < VERTICAL_SEPARATION_M) & (own[2] > AIRBORNE_M) & (other[2] > AIRBORNE_M)
        closest_m = np.hypot(east, north)[is_level].min(initial=closest_m)
    return closest_m
