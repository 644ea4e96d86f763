"""A running planner, seen from outside, and a fleet that the test flies by hand on simulated time."""

import json
import math

from builtin_interfaces.msg import Time
from field_coverage.msg import Field, FleetState, LatLon, Plot, Ring, Sortie, Status, UavState
from field_coverage.srv import Replan
from pyproj import Transformer
from rcl_interfaces.srv import GetParameters
from rclpy.parameter import parameter_value_to_python
from rclpy.qos import qos_profile_sensor_data
from rosgraph_msgs.msg import Clock
from shapely import LineString, Polygon, union_all
from std_msgs.msg import Header

from ros_client import VOLATILE

LAT, LON = 52.0, 5.0
HOMES = {"uav1": (0, -30), "uav2": (60, -30), "uav3": (120, -30)}
SQUARE = [(0, 0), (240, 0), (240, 200), (0, 200)]
ZONE = [(100, 80), (140, 80), (140, 120), (100, 120)]
BOW_TIE = [(0, 0), (240, 200), (240, 0), (0, 200)]
# With the default camera, altitude and overlap.
LANE_SPACING_M = 25.92
# The rest of a take-off's time is spent on the ground.
CLIMB_MPS = 3.0

PLANE = Transformer.from_crs("EPSG:4326", f"+proj=ortho +lat_0={LAT} +lon_0={LON} +ellps=WGS84")


def wgs84(x, y):
    return PLANE.transform(x, y, direction="INVERSE")


def metres(position):
    return PLANE.transform(position.latitude, position.longitude)


def ring(corners):
    return Ring(points=[LatLon(latitude=lat, longitude=lon) for lat, lon in (wgs84(*at) for at in corners)])


def field(boundary=SQUARE, holes=(), no_fly=(), **others):
    plot = Plot(boundary=ring(boundary), holes=[ring(hole) for hole in holes])
    return Field(plots=[plot], no_fly=[ring(zone) for zone in no_fly], **others)


def geojson(path, corners=SQUARE, **properties):
    outline = [wgs84(*corner)[::-1] for corner in [*corners, corners[0]]]
    geometry = {"type": "Polygon", "coordinates": [outline]}
    path.write_text(json.dumps({"type": "Feature", "properties": properties, "geometry": geometry}))
    return str(path)


def homes(count):
    """The parameters of a fleet of this size."""
    positions = {uav: wgs84(*HOMES[uav]) for uav in list(HOMES)[:count]}
    return {
        f"uavs.{uav}.home.{key}": value
        for uav, position in positions.items()
        for key, value in zip(("lat", "lon"), position, strict=True)
    }


def state(uav, x, y, altitude_m=0.0, **others):
    lat, lon = wgs84(x, y)
    return UavState(id=uav, latitude=lat, longitude=lon, altitude_m=altitude_m, **others)


def route(sortie):
    return LineString([metres(waypoint) for waypoint in sortie.waypoints])


def photographed(sorties):
    """The ground that these sorties' survey legs account for."""
    strips = []
    for sortie in sorties:
        for start, end in zip(sortie.waypoints, sortie.waypoints[1:], strict=False):
            if start.survey:
                leg = LineString([metres(start), metres(end)])
                (ax, ay), (bx, by) = leg.coords
                share = sortie.photo_spacing_m / 2 / leg.length
                dx, dy = (bx - ax) * share, (by - ay) * share
                reach = LineString([(ax - dx, ay - dy), (bx + dx, by + dy)])
                strips.append(reach.buffer(LANE_SPACING_M / 2 + 0.05, cap_style="flat"))
    return union_all(strips)


def missed_m2(sorties, corners=SQUARE, less=()):
    return Polygon(corners, less).difference(photographed(sorties)).area


def planned_place(sortie, time_s):
    """East, north and height at this time of the mission clock."""
    at = sortie.waypoints[0]
    for ahead in sortie.waypoints[1:]:
        if time_s < ahead.arrive_s:
            share = max(0.0, time_s - at.depart_s) / max(ahead.arrive_s - at.depart_s, 1e-9)
            if at is sortie.waypoints[0] and at.altitude_m == 0 and ahead.altitude_m != 0:
                share = max(0.0, 1 - (ahead.arrive_s - time_s) * CLIMB_MPS / ahead.altitude_m)
            ends = zip((*metres(at), at.altitude_m), (*metres(ahead), ahead.altitude_m), strict=True)
            return tuple(a + (b - a) * share for a, b in ends)
        at = ahead
    return (*metres(at), at.altitude_m)


class GroundControl:
    """With `simulated`, the planner follows this object's clock, which starts at START_S."""

    START_S = 1000

    def __init__(self, ros, parameters=None, *arguments, simulated=False):
        self.ros, self.arguments = ros, arguments
        self.parameters = {"use_sim_time": simulated, **(parameters or {})}
        self.statuses = ros.watch("status", Status)
        self.sorties = {uav: ros.watch(f"{uav}/sortie", Sortie) for uav in HOMES}
        self.time_s = 0
        self._clock = ros.node.create_publisher(Clock, "clock", VOLATILE) if simulated else None
        self._fleet = ros.node.create_publisher(FleetState, "fleet_state", qos_profile_sensor_data)
        self._field = None
        self.start()

    def start(self):
        self.statuses.clear()
        self.process = self.ros.start("planner_node", self.parameters, *self.arguments)
        if self._clock:
            clock = Clock(clock=self.stamp())
            self.repeat_until(lambda status: status.header.stamp.sec, lambda: self._clock.publish(clock))
        self.ros.latest(self.statuses)

    def stamp(self):
        return Time(sec=self.START_S + self.time_s)

    def status(self, is_wanted):
        return self.ros.latest(self.statuses, is_wanted)

    def fresh_status(self):
        """One that was made after this call."""
        self.parameter("planner")
        count = len(self.statuses)
        self.ros.until(lambda: len(self.statuses) > count + 1)
        return self.statuses[-1]

    def told(self, words):
        """The first status since the last such call whose message has these words."""
        found = self.ros.until(
            lambda: next((status for status in self.statuses if words in status.message), None),
            f"a status that says {words!r}",
        )
        del self.statuses[:-1]
        return found

    def uav(self, uav, is_wanted):
        status = self.status(lambda status: any(it.id == uav and is_wanted(it) for it in status.uavs))
        return next(it for it in status.uavs if it.id == uav)

    def sortie(self, uav, revision):
        return self.ros.latest(self.sorties[uav], lambda sortie: sortie.revision == revision)

    def send_field(self, message):
        self._field = self._field or self.ros.publisher("field", Field)
        self._field.publish(message)

    def planned(self, message=None):
        self.send_field(message or field())
        self.status(lambda status: status.revision == 1)
        return self

    def replan(self, **request):
        return self.ros.call("replan", Replan, **request)

    def parameter(self, key):
        reply = self.ros.call("planner/get_parameters", GetParameters, names=[key])
        return parameter_value_to_python(reply.values[0])

    def set(self, key, value):
        return self.ros.set_parameters("planner", {key: value})[0]

    def report(self, *states):
        self.ros.until(self._fleet.get_subscription_count)
        self._fleet.publish(FleetState(header=Header(stamp=self.stamp()), uavs=states))

    def report_until(self, is_wanted, *states):
        """Best effort may lose the first reports."""
        self.repeat_until(is_wanted, lambda: self.report(*states))

    def repeat_until(self, is_wanted, send):
        def has_worked():
            send()
            self.ros.spin_for(0.05)
            return self.statuses and is_wanted(self.statuses[-1])

        self.ros.until(has_worked)

    def tick(self):
        """One simulated second. The round trip keeps the test from running ahead of the node."""
        self.time_s += 1
        self._clock.publish(Clock(clock=self.stamp()))
        self.parameter("planner")

    def fly(self, uavs, duration_s):
        """These UAVs fly their published sorties as timed."""
        for _ in range(math.ceil(duration_s)):
            self.tick()
            self.report(*(state(uav, *self.place(uav)) for uav in uavs))

    def place(self, uav):
        self.ros.latest(self.sorties[uav])
        flown = [sortie for sortie in self.sorties[uav] if sortie.waypoints]
        return planned_place(flown[-1], self.time_s) if flown else (*HOMES[uav], 0.0)

    def fly_to_the_end(self, uavs):
        """Through the replans that the node starts meanwhile."""
        for _ in range(4):
            status = self.statuses[-1]
            self.fly(uavs, max(0, status.makespan_s - self.time_s) + 15)
            self.status(
                lambda new, old=status: new.phase == Status.PHASE_COMPLETE or new.revision > old.revision
            )
            if self.statuses[-1].phase == Status.PHASE_COMPLETE:
                return self.statuses[-1]
        raise AssertionError(f"the mission does not end: {self.statuses[-1]}")


def planning_for_a_minute(ros):
    """Three UAVs, and a search that has begun. At an effort of 0.1 it would take a second."""
    parameters = {"effort": 100, "altitude_m": 30, "vehicle.endurance_s": 6000, **homes(3)}
    teeth = [(9000 - 45 * step, 2700 if step % 2 else 9000) for step in range(201)]
    ground = GroundControl(ros, parameters)
    ground.send_field(field([(0, 0), (9000, 0), *teeth]))
    ground.status(lambda status: status.planning_stage == "searching")
    return ground
