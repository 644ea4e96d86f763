"""Flies the items that a vehicle holds, and notes the photos that they trigger. It knows no plan."""

import math

import shapely
from pyproj import Proj

from vehicles import LAND, MISSION, SPEED, TAKEOFF, TRIGGER, YAW

CLIMB_MPS, LANDING_MPS = 3.0, 1.5
# PX4 takes some 25 m to stop from 10 m/s.
BRAKING_MPS2 = 2.0


class Ground:
    """Metres east and north of a point."""

    def __init__(self, lat, lon):
        self.projection = Proj(proj="aeqd", lat_0=lat, lon_0=lon, ellps="WGS84")

    def metres(self, lat, lon):
        return complex(*self.projection(lon, lat))

    def degrees(self, point):
        lon, lat = self.projection(point.real, point.imag, inverse=True)
        return lat, lon


class Flight:
    def __init__(self, vehicle, ground):
        self.vehicle, self.ground = vehicle, ground
        self.at = ground.metres(*vehicle.position)
        self.track = [self.at]
        self.photos = []  # where, and the unit vector of the heading
        self.left_out = []  # likewise, for legs that end with no photo
        self.heading = 1j
        self.speed_mps = 2.0
        self.spacing_m = self.since_photo_m = self.held_s = 0.0
        self.is_photo_due = False
        self.corner_s = 0.0  # what slowing down for a waypoint costs
        self.does_camera_work = lambda: True

    def advance(self, time_s):
        vehicle = self.vehicle
        with vehicle.lock:
            if vehicle.mode != "mission":
                self.brake(time_s)
            if vehicle.mode == "land":
                vehicle.altitude_m = max(0.0, vehicle.altitude_m - LANDING_MPS * time_s)
                vehicle.armed = vehicle.altitude_m > 0
            while time_s > 0 and vehicle.armed and vehicle.mode == "mission":
                time_s = self.follow(vehicle.lists[MISSION][vehicle.current], time_s)
            vehicle.position = self.ground.degrees(self.at)
            vehicle.send_telemetry()

    def brake(self, time_s):
        speed_mps = abs(self.vehicle.velocity_mps)
        time_s = min(time_s, speed_mps / BRAKING_MPS2)
        length_m = time_s * (speed_mps - BRAKING_MPS2 * time_s / 2)
        self.spacing_m *= self.vehicle.SHOOTS_OUTSIDE_MISSION
        self.shoot_along(length_m)
        self.at += self.heading * length_m
        self.vehicle.velocity_mps = self.heading * (speed_mps - BRAKING_MPS2 * time_s)

    def follow(self, item, time_s):
        """Spends time on an item, moves on if it is done, and returns the time that is left."""
        if item.command == SPEED:
            self.speed_mps = item.param2
        elif item.command == TRIGGER:
            # One photo at a corner serves the legs on both sides, so it is noted for each.
            if item.param3 and self.spacing_m:
                self.shoot(self.at)
            elif self.spacing_m and self.vehicle.current > self.vehicle.FIRST:
                self.left_out.append((self.at, self.heading))
            self.spacing_m, self.since_photo_m = item.param1, 0.0
            self.is_photo_due = bool(item.param3 and item.param1)
        elif item.command != YAW:
            target = self.at if item.command == TAKEOFF else self.ground.metres(item.x / 1e7, item.y / 1e7)
            time_s = self.move(target, item.z, time_s)
            hold_s = min(time_s, item.param1 + self.corner_s - self.held_s)
            self.held_s += hold_s
            time_s -= hold_s
            if time_s == 0:
                return 0
            self.held_s = 0.0
            self.vehicle.armed = item.command != LAND
        self.vehicle.current += 1
        return time_s

    def move(self, target, altitude_m, time_s):
        step, climb_m = target - self.at, altitude_m - self.vehicle.altitude_m
        needed_s = max(abs(step) / self.speed_mps, abs(climb_m) / CLIMB_MPS)
        share = min(1.0, time_s / needed_s) if needed_s else 1.0
        if abs(step) > 0.05:
            self.heading = step / abs(step)
            self.shoot_along(abs(step) * share)
        # It can always stop before its waypoint.
        speed_mps = min(self.speed_mps, math.sqrt(2 * BRAKING_MPS2 * abs(step) * (1 - share)))
        self.vehicle.velocity_mps = self.heading * speed_mps
        self.at += step * share
        self.vehicle.altitude_m += climb_m * share
        self.track.append(self.at)
        return max(0.0, time_s - needed_s)

    def shoot(self, at):
        if self.does_camera_work():
            if not self.photos or self.photos[-1][0] != at:
                self.vehicle.report_photo(self.ground.degrees(at))
            self.photos.append((at, self.heading))

    def shoot_along(self, length_m):
        if self.is_photo_due:
            self.shoot(self.at)
            self.is_photo_due = False
        if self.spacing_m:
            count, left_m = divmod(self.since_photo_m + length_m, self.spacing_m)
            for number in range(1, math.floor(count) + 1):
                ahead_m = number * self.spacing_m - self.since_photo_m
                self.shoot(self.at + self.heading * ahead_m)
            self.since_photo_m = left_m

    def photographed(self, width_m, length_m):
        """A photo that is left out counts only if a real one was taken within a quarter of a cell."""
        places = [at for at, _ in self.photos]
        shared = [shot for shot in self.left_out if min(abs(shot[0] - at) for at in places) <= length_m / 4]
        corners = [
            complex(length_m * along, width_m * across) / 2
            for along, across in ((1, 1), (1, -1), (-1, -1), (-1, 1))
        ]
        cells = [polygon(at + heading * corner for corner in corners) for at, heading in self.photos + shared]
        return shapely.union_all(cells)


def polygon(points):
    return shapely.Polygon([(point.real, point.imag) for point in points])
