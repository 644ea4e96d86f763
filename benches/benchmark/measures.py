"""Coverage, separation and time, from waypoints and photos alone."""

import cmath
import math
from collections.abc import Iterable, Iterator
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
import shapely

from .fields import Field, Point
from .program import Sortie
from .setups import SPEED_MPS, TURN_RATE_DPS, VERTICAL_SEPARATION_M, Camera

# Positions are stored to about a centimetre, and the two projections differ a little.
TOLERANCE_M = 0.05
SAMPLE_S = 0.2
VIEW_GRID_M = 3.0
SAME_PHOTO_M = 1.0
# With fewer views than this, a mosaic frays.
MOSAIC_VIEWS = 9


class Photo(NamedTuple):
    place: Point
    # The direction of the image's length, as a unit vector east + north j.
    heading: complex


def rectangle(
    start: complex, end: complex, heading: complex, width_m: float, ends_m: float
) -> shapely.Polygon:
    """The strip from `start` to `end`, which reaches `ends_m` past both."""
    rear, front, left = start - heading * ends_m, end + heading * ends_m, heading * 1j * width_m / 2
    return shapely.Polygon(
        [(it.real, it.imag) for it in (rear - left, front - left, front + left, rear + left)]
    )


def surveyed_strips(
    sorties: Iterable[Sortie], camera: Camera, until_s: float = math.inf
) -> list[shapely.Polygon]:
    """The cells of each survey leg, as far as it is flown by `until_s`."""
    strips = []
    width_m, ends_m = camera.lane_spacing_m + TOLERANCE_M, (camera.photo_spacing_m + TOLERANCE_M) / 2
    for sortie in sorties:
        for here, there in pairwise(sortie.waypoints):
            start, step = complex(*here.place), complex(*there.place) - complex(*here.place)
            if here.starts_survey and step and here.depart_s < until_s:
                flown = min((until_s - here.depart_s) / (there.arrive_s - here.depart_s), 1)
                strips.append(rectangle(start, start + step * flown, step / abs(step), width_m, ends_m))
    return strips


def share_inside(field: Field, shapes: list[shapely.Polygon]) -> float:
    return float(field.ground.intersection(shapely.union_all(shapes)).area / field.ground.area)


def footprints(photos: Iterable[Photo], width_m: float, length_m: float) -> list[shapely.Polygon]:
    return [rectangle(complex(*at), complex(*at), heading, width_m, length_m / 2) for at, heading in photos]


def planned_photos(sorties: Iterable[Sortie], camera: Camera) -> list[Photo]:
    """One at each end of a survey leg and one at each trigger distance, but never two in one place."""
    photos: list[Photo] = []
    for here, there in (leg for sortie in sorties for leg in pairwise(sortie.waypoints)):
        start, step = complex(*here.place), complex(*there.place) - complex(*here.place)
        if not (here.starts_survey and step):
            continue
        triggers_m = np.arange(0, abs(step), here.trigger_m or camera.photo_spacing_m)
        for along_m in triggers_m if there.skips_photo else (*triggers_m, abs(step)):
            place = start + step / abs(step) * float(along_m)
            if not photos or abs(place - complex(*photos[-1].place)) > SAME_PHOTO_M:
                photos.append(Photo((place.real, place.imag), step / abs(step)))
    return photos


def mosaic_share(field: Field, photos: list[Photo], camera: Camera) -> float:
    """The share of the field that is in enough photos for a mosaic."""
    west, south, east, north = field.ground.bounds
    x, y = np.mgrid[west:east:VIEW_GRID_M, south:north:VIEW_GRID_M]
    inside = shapely.contains_xy(field.ground, x, y)
    points = shapely.points(x[inside], y[inside])
    _, seen = shapely.STRtree(points).query(footprints(photos, camera.width_m, camera.length_m), "contains")
    return float((np.bincount(seen, minlength=len(points)) >= MOSAIC_VIEWS).mean())


def entered_zones(field: Field, places: list[Point]) -> int:
    """How many holes and no-fly zones a path enters."""
    path = shapely.LineString(places)
    return sum(path.intersects(zone.buffer(-TOLERANCE_M)) for zone in field.forbidden)


def timing_margin_s(sorties: list[Sortie], separation_m: float) -> float:
    """How far one UAV must be off its time before it comes too close to another. It may be infinite."""
    samples = [(sortie.uav, _samples(sortie)) for sortie in sorties]
    return min(
        (
            _least_lag_s(ours, theirs, separation_m)
            for (uav, ours), (other, theirs) in combinations(samples, 2)
            if uav != other
        ),
        default=math.inf,
    )


def _samples(sortie: Sortie) -> np.ndarray:
    """Rows of time, east, north and height."""
    stays = np.array(
        [(time_s, *it.place, it.height_m) for it in sortie.waypoints for time_s in (it.arrive_s, it.depart_s)]
    )
    times_s = np.arange(sortie.start_s, sortie.end_s, SAMPLE_S)
    rows: np.ndarray = np.column_stack([np.interp(times_s, stays[:, 0], column) for column in stays.T])
    return rows


def _least_lag_s(ours: np.ndarray, theirs: np.ndarray, separation_m: float) -> float:
    index = shapely.STRtree(shapely.points(theirs[:, 1:3]))
    our_rows, their_rows = index.query(shapely.points(ours[:, 1:3]), "dwithin", separation_m - TOLERANCE_M)
    lag_s, _, _, above_m = np.abs(ours[our_rows] - theirs[their_rows]).T
    return float(lag_s[above_m < VERTICAL_SEPARATION_M - TOLERANCE_M].min(initial=math.inf))


def length_and_turns_s(sortie: Sortie) -> float:
    """Level length over the speed, plus the turned angle over the turn rate."""
    steps = list(_level_steps(sortie))
    turned_rad = sum(abs(cmath.phase(after / before)) for before, after in pairwise(steps))
    return sum(map(abs, steps)) / SPEED_MPS + math.degrees(turned_rad) / TURN_RATE_DPS


def _level_steps(sortie: Sortie) -> Iterator[complex]:
    for here, there in pairwise(sortie.waypoints):
        step = complex(*there.place) - complex(*here.place)
        if abs(step) > TOLERANCE_M:
            yield step
