"""What a boom lays down on a grid of ground, by where it was and what flowed."""

import numpy as np
import shapely

CELL_M, RIGHT_WITHIN = 0.25, 0.1
# Where two strips cross, the heading tells which one is being flown.
TURN_M_PER_RAD = 5


class Ground:
    def __init__(self, target, swath_m):
        west, south, east, north = target.bounds
        self.axes = np.arange(west, east, CELL_M), np.arange(south, north, CELL_M)
        self.cells = self.axes[0][:, None] + 1j * self.axes[1]
        self.is_target = shapely.contains_xy(target, self.cells.real, self.cells.imag)
        self.swath_m, self.l_ha = swath_m, np.zeros(self.cells.shape)

    def sweep(self, ends, headings, rate_l_ha):
        """The boom goes from one end to the other, square to its heading at each. All are complex numbers."""
        reach_m = self.swath_m / 2 + abs(ends[1] - ends[0])
        near = tuple(
            slice(*np.searchsorted(axis, [middle - reach_m, middle + reach_m]))
            for axis, middle in zip(self.axes, (ends[0].real, ends[0].imag), strict=True)
        )
        first, last = ((self.cells[near] - at) / way for at, way in zip(ends, headings, strict=True))
        is_swept = (first.real >= 0) & (last.real < 0) & (abs(first.imag) <= self.swath_m / 2)
        self.l_ha[near] += is_swept * rate_l_ha

    def spray_as_planned(self, strips):
        for line, start in strips:
            ends = [complex(*at) for at in line.coords]
            heading = (ends[1] - ends[0]) / line.length
            self.sweep(ends, [heading] * 2, start.rate_l_ha)
        return self

    def spray_as_flown(self, places, velocities, flows_l_s, strips=None):
        """From samples. With `strips`, the boom keeps to the nearest, and only its timing is real."""
        rates_l_ha = flows_l_s / (np.maximum(abs(velocities), 0.01) * self.swath_m / 1e4)
        headings = np.exp(1j * np.angle(velocities))
        for index in np.flatnonzero(flows_l_s[:-1] + flows_l_s[1:] > 0):
            step = slice(index, index + 2)
            ends, own_headings = places[step], headings[step]
            if strips:
                ends, own_headings = onto_strip(ends, own_headings[0], strips)
            self.sweep(ends, own_headings, rates_l_ha[step].max())
        return self

    def right_share(self, rate_l_ha):
        return np.mean(abs(self.l_ha[self.is_target] / rate_l_ha - 1) <= RIGHT_WITHIN)


def onto_strip(ends, heading, strips):
    def misfit(line):
        start, end = (complex(*at) for at in line.coords)
        turn = abs(np.angle(heading / (end - start)))
        return line.distance(shapely.Point(ends[0].real, ends[0].imag)) + TURN_M_PER_RAD * turn

    line = min((line for line, _ in strips), key=misfit)
    start, end = (complex(*at) for at in line.coords)
    along = (end - start) / line.length
    return start + ((ends - start) / along).real * along, [along] * 2
