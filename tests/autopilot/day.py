"""The farm's survey on simulated time, flown by stand-ins."""

import shapely
from field_coverage.msg import Field, LatLon, Plot, Ring
from rosgraph_msgs.msg import Clock

import farm
from flying import Ground
from ros_client import VOLATILE

GROUND = Ground(52.0, 5.0)
STEP_S = 1.0
# 90° from 40 m sees 80 m, of which these overlaps leave 24 m by 16 m to each photo.
CAMERA = {
    "altitude_m": 40,
    "camera.hfov_deg": 90,
    "camera.vfov_deg": 90,
    "overlap.side": 0.7,
    "overlap.front": 0.8,
}
CELL_M = (24.0, 16.0)
# Mission items hold positions to about 1 cm. That can turn a leg of 1 m, and so its cell, by a degree.
ROUNDING_M = 0.25


def ring(points):
    return Ring(points=[LatLon(latitude=lat, longitude=lon) for lat, lon in map(GROUND.degrees, points)])


class Day:
    """Simulated time, which moves on only when the bridge has reported the last step."""

    def __init__(self, station):
        self.station, self.time_s = station, 1000.0
        self.clock = station.ros.publisher("clock", Clock, VOLATILE)

    def step(self, flights):
        self.time_s += STEP_S
        assert self.time_s < 3000, "the flights do not end"
        clock = Clock()
        clock.clock.sec = int(self.time_s)
        self.clock.publish(clock)
        for uav, flight in flights.items():
            self.station.fleet_states.clear()
            flight.advance(STEP_S)
            self.station.ros.until(lambda uav=uav, flight=flight: self.is_reported(uav, flight))

    def is_reported(self, uav, flight):
        states = [state for fleet in self.station.fleet_states for state in fleet.uavs if state.id == uav]
        return states and abs(GROUND.metres(states[-1].latitude, states[-1].longitude) - flight.at) < 0.05


def share_photographed(flights):
    cells = shapely.union_all([flight.photographed(*CELL_M) for flight in flights.values()])
    return farm.TO_SURVEY.intersection(cells.buffer(ROUNDING_M)).area / farm.TO_SURVEY.area


def farm_message():
    plot = Plot(boundary=ring(farm.BOUNDARY), holes=[ring(farm.POND)])
    return Field(plots=[plot], no_fly=[ring(farm.NO_FLY)], geofence=ring(farm.GEOFENCE))
