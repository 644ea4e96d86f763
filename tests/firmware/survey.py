"""A small field, its simulated vehicles on one clock, and a launch file."""

import cmath
import contextlib
import json
import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import shapely
from builtin_interfaces.msg import Time
from field_coverage.msg import Status
from pyproj import Proj
from rosgraph_msgs.msg import Clock

from launching import launched
from ros_client import VOLATILE
from simulators import BRIDGE_PORT

PLANE = Proj(proj="aeqd", lat_0=48.2, lon_0=11.6, ellps="WGS84")
BOUNDARY = [(0, 40), (230, 30), (240, 180), (110, 200), (-10, 170)]
# More points than a fence holds.
NO_FLY = [(170 + at.real, 150 + at.imag) for at in (cmath.rect(15, math.tau * n / 120) for n in range(120))]
HOMES = [(60, 0), (110, 0), (160, 0)]
# 90° from 40 m sees 80 m, of which these overlaps leave 20 m by 20 m to each photo.
CAMERA = {
    "altitude_m": 40.0,
    "camera": {"hfov_deg": 90.0, "vfov_deg": 90.0},
    "overlap": {"side": 0.75, "front": 0.75},
}
CELL_M, PHOTO_M = 20, 80
# A simulator that is this far ahead of the slowest waits for it.
LEAD_S = 0.6
LONGEST_FLIGHT_S, LONGEST_STEP_S = 900, 300


@dataclass
class SetUp:
    """How the vehicles reach the planner."""

    launch_file: str = "mavlink.launch.py"
    arguments: dict = field(default_factory=dict)
    bridge: dict = field(default_factory=dict)
    other_nodes: list = field(default_factory=list)
    # Where the vehicle of a system id sends its MAVLink.
    port_of: Callable = lambda system: BRIDGE_PORT
    # What is done to each vehicle before the launch.
    prepare: Callable = lambda vehicle: None


class Survey(contextlib.ExitStack):
    def __init__(
        self, ros, autopilot, start_simulator, uavs=1, parameters=None, keys=None, features=None, set_up=None
    ):
        super().__init__()
        self.set_up = set_up or SetUp()
        self.ros, self.autopilot, self.statuses = ros, autopilot, ros.watch("status", Status)
        self.launch, self.keys = None, keys or {}
        usual = [feature(shapely.Polygon(BOUNDARY)), feature(shapely.Polygon(NO_FLY), role="no_fly")]
        self.features = features or usual
        self.vehicles = {
            f"uav{system}": start_simulator(
                system, PLANE(*home, inverse=True)[::-1], parameters or {}, self.set_up.port_of(system)
            )
            for system, home in enumerate(HOMES[:uavs], 1)
        }
        self.until(lambda: all(vehicle.is_ready for vehicle in self.vehicles.values()), "the simulators")
        for vehicle in self.vehicles.values():
            self.set_up.prepare(vehicle)
        self.epochs_s = {vehicle: vehicle.time_s - 1 for vehicle in self.vehicles.values()}

    def __enter__(self):
        with contextlib.ExitStack() as undo:
            undo.push(self)
            stopping, clock = threading.Event(), self.ros.node.create_publisher(Clock, "/clock", VOLATILE)
            conductor = threading.Thread(target=self.keep_time, args=(clock, stopping))
            conductor.start()
            self.callback(conductor.join)
            self.callback(stopping.set)
            arguments = self.set_up.arguments | self.write_files()
            self.launch = self.enter_context(launched(self.ros, self.set_up.launch_file, **arguments))
            self.until(self.is_planned, "a plan for all")
            undo.pop_all()
        return self

    def write_files(self):
        planner = {
            "vehicle": {"autopilot": self.autopilot},
            "mission": {"auto_replan": False, "photo_feedback": True},
            **CAMERA,
            **self.keys,
        }
        nodes = {
            "planner": planner,
            "mavlink_bridge": {"allow_mode_changes": bool(self.keys) or len(self.vehicles) > 1}
            | self.set_up.bridge,
            **{node: {} for node in self.set_up.other_nodes},
        }
        namespace = self.ros.namespace
        contents = {
            "field_file": {"type": "FeatureCollection", "features": self.features},
            "params_file": {
                f"{namespace}/{node}": {"ros__parameters": own | {"use_sim_time": True}}
                for node, own in nodes.items()
            },
        }
        for name, content in contents.items():
            (self.ros.folder / f"{name}.json").write_text(json.dumps(content))
        return {name: self.ros.folder / f"{name}.json" for name in contents}

    @property
    def time_s(self):
        return min(vehicle.time_s - epoch_s for vehicle, epoch_s in self.epochs_s.items())

    def keep_time(self, clock, stopping):
        while not stopping.wait(0.02):
            time_s = self.time_s
            clock.publish(Clock(clock=Time(sec=int(time_s), nanosec=int(time_s % 1 * 1e9))))
            for vehicle, epoch_s in self.epochs_s.items():
                vehicle.freeze(vehicle.time_s - epoch_s > time_s + LEAD_S)

    def is_planned(self):
        uavs = self.statuses[-1].uavs if self.statuses else []
        return [uav.state for uav in uavs] == ["ready"] * len(self.vehicles)

    def until(self, find, what, timeout_s=LONGEST_STEP_S):
        def find_while_running():
            assert all(it.process.poll() is None for it in self.vehicles.values()), "a simulator has ended"
            assert not self.launch or self.launch.poll() is None, "ros2 launch has ended"
            return find()

        return self.ros.until(find_while_running, what, timeout_s)

    def insist(self, ask, what):
        """As a pilot would: again and again, until it works."""
        self.until(lambda: ask() or time.sleep(0.2), what)

    def take_off(self, delays_s):
        """Returns the UAVs in their order."""
        start_s, uavs = self.time_s, sorted(delays_s, key=delays_s.get)
        for uav in uavs:
            self.until(lambda uav=uav: self.time_s >= start_s + delays_s[uav], f"the time of {uav}")
            self.insist(self.vehicles[uav].ask_to_take_off, f"the take-off of {uav}")
        return uavs

    def wait_for_mid_lane(self, uav):
        """At full speed, just before a photo: what it brakes over would have had that photo."""
        vehicle = self.vehicles[uav]

        def is_there():
            if len(vehicle.photos) < 6 or vehicle.speed_mps < 9:
                return False
            *_, before, last = (complex(*metres(*photo)) for photo in vehicle.photos)
            since_m = abs(complex(*metres(*vehicle.track[-1][1:3])) - last)
            return abs(abs(last - before) - CELL_M) < 3 and 8 < since_m < 15

        self.until(is_there, f"{uav} in mid-lane")

    def wait_for_the_end(self):
        self.until(
            lambda: not any(it.is_armed for it in self.vehicles.values()), "the landings", LONGEST_FLIGHT_S
        )
        return self.ros.latest(self.statuses, lambda status: status.phase == Status.PHASE_COMPLETE)

    def finish(self):
        assert self.wait_for_the_end().explored > 1 - 1e-4
        ground = shapely.Polygon(BOUNDARY).difference(shapely.Polygon(NO_FLY))
        photos = shapely.MultiPoint([metres(*photo) for it in self.vehicles.values() for photo in it.photos])
        # Photos fall up to 3 m from their places. Where one is missing, ground is a whole cell from any.
        unseen_m2 = ground.difference(photos.buffer(CELL_M / math.sqrt(2) + 3)).area
        shown = ground.intersection(photos.buffer(PHOTO_M / 2)).area / ground.area
        tracks = (shapely.LineString(self.track(it)[:, 1:3]) for it in self.vehicles.values())
        clearance_m = min(track.distance(shapely.Polygon(NO_FLY)) for track in tracks)
        print(f"measured: {len(photos.geoms)} photos show {shown:.2%}, and {unseen_m2:.0f} m² lack one")
        print(f"measured: {clearance_m:.1f} m from the no-fly zone")
        assert (unseen_m2, shown > 0.999, clearance_m > 1) == (0, True, True)

    def track(self, vehicle):
        """Rows of time, east, north and height."""
        epoch_s = self.epochs_s[vehicle]
        return np.array([(time_s - epoch_s, *metres(lat, lon), up) for time_s, lat, lon, up in vehicle.track])


def feature(shape, **properties):
    geometry = shapely.transform(shape, lambda points: np.column_stack(PLANE(*points.T, inverse=True)))
    return {"type": "Feature", "properties": properties, "geometry": geometry.__geo_interface__}


def metres(lat, lon):
    return PLANE(lon, lat)
