"""The mission that QGroundControl's Survey pattern makes of a field.

It follows the method of `src/MissionManager/SurveyComplexItem.cc` in github.com/mavlink/qgroundcontrol.
Parallel transects are spaced from the bounding box, and each runs between its outermost crossings of the
outline. Holes are unknown to it. The mission ends with a landing at home, as ours does.
"""

import cmath
import math
from dataclasses import dataclass
from itertools import pairwise

import shapely

from .fields import Field, Point
from .measures import rectangle
from .setups import SPEED_MPS, Camera

DEFAULT_TURNAROUND_M = 10.0
# QGroundControl lays its transects from this far outside the bounding box.
OVERHANG_M = 1000.0
# Without a bound, the quickest angle is one that happens to drop a transect at the edge.
LEAST_TUNED_COVERAGE = 0.98
# About what ArduCopter loses in the two corners between transects.
TURN_S = 5.5

NAV_WAYPOINT, NAV_LAND, NAV_TAKEOFF, DO_CHANGE_SPEED, DO_SET_CAM_TRIGG_DIST = 16, 21, 22, 178, 206
FRAME_GLOBAL, FRAME_MISSION, FRAME_RELATIVE = 0, 2, 3

Transect = tuple[complex, complex]


@dataclass(frozen=True)
class GridSurvey:
    field: Field
    camera: Camera
    home: Point
    turnaround_m: float

    def default_transects(self) -> list[Transect]:
        return _back_and_forth(self._transects(angle_deg=0))

    def tuned_transects(self) -> list[Transect]:
        """The quickest of every whole degree and each entry corner, among those that cover enough."""
        grids = [self._transects(angle_deg) for angle_deg in range(-90, 90)]
        coverages = [self._coverage(grid) for grid in grids]
        enough = min(LEAST_TUNED_COVERAGE, max(coverages))
        routes = [
            _back_and_forth([(a, b) if forwards else (b, a) for a, b in order])
            for grid, coverage in zip(grids, coverages, strict=True)
            if coverage >= enough
            for order in (grid, grid[::-1])
            for forwards in (True, False)
        ]
        return min(routes, key=self._estimate_s)

    def mission(self, transects: list[Transect]) -> str:
        """As a `.waypoints` file. The camera runs through the turns, and starts again at each transect."""
        home, height_m = complex(*self.home), self.camera.altitude_m
        start_camera = _command(DO_SET_CAM_TRIGG_DIST, self.camera.photo_spacing_m, 0, 1)
        items = [self._item(NAV_WAYPOINT, home, 0, FRAME_GLOBAL), self._item(NAV_TAKEOFF, home, height_m)]
        items.append(_command(DO_CHANGE_SPEED, 1, SPEED_MPS, -1))
        for index, transect in enumerate(transects):
            run_in, entry, exit_, run_out = (
                self._item(NAV_WAYPOINT, place, height_m) for place in self._with_turnarounds(transect)
            )
            if not self.turnaround_m:
                items += [entry, start_camera, exit_]
            elif index == 0:
                items += [run_in, start_camera, entry, start_camera, exit_, run_out]
            else:
                items += [run_in, entry, start_camera, exit_, run_out]
        items.append(_command(DO_SET_CAM_TRIGG_DIST, 0, 0, 1))
        items += [self._item(NAV_WAYPOINT, home, height_m), self._item(NAV_LAND, home, 0)]
        rows = ("\t".join(map(str, (index, int(index == 0), *item, 1))) for index, item in enumerate(items))
        return "QGC WPL 110\n" + "".join(f"{row}\n" for row in rows)

    def _transects(self, angle_deg: float) -> list[Transect]:
        """From left to right, all in one direction."""
        west, south, east, north = self.field.ground.bounds
        centre = complex(west + east, south + north) / 2
        reach_m = max(east - west, north - south) / 2 + OVERHANG_M
        ahead = cmath.rect(1, math.radians(90 - angle_deg))

        def crossings(offset_m: float) -> list[Transect]:
            middle = centre - 1j * ahead * offset_m
            line = shapely.LineString(
                [(it.real, it.imag) for it in (middle - ahead * reach_m, middle + ahead * reach_m)]
            )
            cuts = [complex(*it) for it in shapely.get_coordinates(line.intersection(self.field.ground))]
            cuts.sort(key=lambda cut: (cut / ahead).real)
            return [(cuts[0], cuts[-1])] if len(cuts) > 1 else []

        spacing_m = self.camera.lane_spacing_m
        offsets_m = (index * spacing_m - reach_m for index in range(math.ceil(2 * reach_m / spacing_m)))
        found = [transect for offset_m in offsets_m for transect in crossings(offset_m)]
        return found if len(found) > 1 else crossings(0)

    def _coverage(self, transects: list[Transect]) -> float:
        width_m, ends_m = self.camera.lane_spacing_m, self.camera.photo_spacing_m / 2
        strips = [rectangle(a, b, (b - a) / abs(b - a), width_m, ends_m) for a, b in transects]
        # The strips only touch, so their areas add up.
        return float(
            shapely.area(shapely.intersection(strips, self.field.ground)).sum() / self.field.ground.area
        )

    def _estimate_s(self, transects: list[Transect]) -> float:
        home = complex(*self.home)
        path = [home, *(place for it in transects for place in self._with_turnarounds(it)), home]
        return sum(abs(b - a) for a, b in pairwise(path)) / SPEED_MPS + TURN_S * len(transects)

    def _with_turnarounds(self, transect: Transect) -> list[complex]:
        start, end = transect
        beyond = (end - start) / abs(end - start) * self.turnaround_m
        return [start - beyond, start, end, end + beyond]

    def _item(
        self, command: int, place: complex, height_m: float, frame: int = FRAME_RELATIVE
    ) -> list[float]:
        lon, lat = self.field.frame.to_lon_lat((place.real, place.imag))
        return [frame, command, 0, 0, 0, 0, lat, lon, height_m]


def _command(command: int, *parameters: float) -> list[float]:
    return [FRAME_MISSION, command, *parameters, 0, 0, 0, 0]


def _back_and_forth(transects: list[Transect]) -> list[Transect]:
    return [(b, a) if index % 2 else (a, b) for index, (a, b) in enumerate(transects)]
