"""What a boom lays down on a grid of ground, by where it was and what flowed."""

import itertools

import numpy as np
import shapely

CELL_M, RIGHT_WITHIN = 0.25, 0.1


class Ground:
    def __init__(self, target, swath_m):
        west, south, east, north = target.bounds
        self.axes = np.arange(west, east, CELL_M), np.arange(south, north, CELL_M)
        self.cells = self.axes[0][:, None] + 1j * self.axes[1]
        self.is_target = shapely.contains_xy(target, self.cells.real, self.cells.imag)
        self.swath_m, self.l_ha = swath_m, np.zeros(self.cells.shape)

    def sweep(self, ends, headings, litres):
        """The boom goes from one end to the other, square to its heading at each. All are complex numbers."""
        reach_m = self.swath_m / 2 + abs(ends[1] - ends[0])
        near = tuple(
            slice(*np.searchsorted(axis, [middle - reach_m, middle + reach_m]))
            for axis, middle in zip(self.axes, (ends[0].real, ends[0].imag), strict=True)
        )
        first, last = ((self.cells[near] - at) / way for at, way in zip(ends, headings, strict=True))
        is_swept = (first.real >= 0) & (last.real < 0) & (abs(first.imag) <= self.swath_m / 2)
        self.l_ha[near] += is_swept * litres / (abs(ends[1] - ends[0]) * self.swath_m / 1e4)

    def spray_as_planned(self, strips):
        for line, start in strips:
            ends = [complex(*at) for at in line.coords]
            heading = (ends[1] - ends[0]) / line.length
            self.sweep(ends, [heading] * 2, start.rate_l_ha * line.length * self.swath_m / 1e4)
        return self

    def spray_as_flown(self, places, litres):
        """`litres` flowed between each place and the next."""
        places = places @ [1, 1j]
        # Over half a second, since a position is rounded to a centimetre.
        ways = np.roll(places, -5) - np.roll(places, 5)
        headings = np.exp(1j * np.angle(ways))
        steps = zip(itertools.pairwise(places), itertools.pairwise(headings), litres, strict=True)
        for ends, own_headings, own_l in steps:
            if own_l > 0 and ends[0] != ends[1]:
                self.sweep(ends, own_headings, own_l)
        return self

    def right_share(self, rate_l_ha):
        return np.mean(abs(self.l_ha[self.is_target] / rate_l_ha - 1) <= RIGHT_WITHIN)
