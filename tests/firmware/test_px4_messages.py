"""`px4_fleet_state` with whichever release of `px4_msgs` is sourced. It needs no simulator."""

import pytest
from field_coverage.msg import FleetState
from rcl_interfaces.msg import Log
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from ros_client import VOLATILE

px4 = pytest.importorskip("px4_msgs.msg")
QOS = QoSProfile(
    depth=1, reliability=ReliabilityPolicy.BEST_EFFORT, durability=DurabilityPolicy.TRANSIENT_LOCAL
)


def sender(ros, namespace, system, skew=0):
    """Sends what a vehicle 40 m above its home would. `skew` makes its status another release's."""
    place = px4.VehicleGlobalPosition(lat=50.0 + system, lon=5.0, alt=140.0)
    for flag in {"lat_lon_valid", "alt_valid"} & set(place.get_fields_and_field_types()):
        setattr(place, flag, True)
    armed, mission = px4.VehicleStatus.ARMING_STATE_ARMED, px4.VehicleStatus.NAVIGATION_STATE_AUTO_MISSION
    messages = {
        "vehicle_status": px4.VehicleStatus(system_id=system, arming_state=armed, nav_state=mission),
        "vehicle_global_position": place,
        "home_position": px4.HomePosition(alt=100.0, valid_alt=True),
        "battery_status": px4.BatteryStatus(connected=True, remaining=0.5),
    }
    publishers = {}
    for name, message in messages.items():
        version = getattr(message, "MESSAGE_VERSION", 0) + skew * (name == "vehicle_status")
        topic = f"{namespace}/fmu/out/{name}" + f"_v{version}" * bool(version)
        publishers[name] = ros.node.create_publisher(type(message), topic, QOS)
    ros.node.create_timer(0.1, lambda: [publishers[name].publish(it) for name, it in messages.items()])


def test_vehicles_are_found_in_any_namespace_and_named_by_their_system_ids(ros):
    states, log = ros.watch("fleet_state", FleetState, VOLATILE), ros.watch("/rosout", Log)
    ros.start(
        "px4_fleet_state", {f"uavs.{uav}.system_id": n for n, uav in enumerate(["north", "south", "east"], 1)}
    )
    sender(ros, "", 1)
    sender(ros, "/px4_1", 2)
    sender(ros, "/px4_2", 3, skew=1)
    sender(ros, "/px4_3", 4)
    for wanted in [("north", 51, 40, 0.5, True, False), ("south", 52, 40, 0.5, True, False)]:
        ros.until(
            lambda wanted=wanted: any(
                (it.id, it.latitude, it.altitude_m, it.battery, it.available, it.paused) == wanted
                for fleet in states
                for it in fleet.uavs
            ),
            f"a report of {wanted[0]}",
        )
    for words in ("build px4_msgs from the firmware's release", "system 4 on /px4_3/fmu is not in the fleet"):
        ros.until(lambda words=words: any(words in entry.msg for entry in log), words)
    assert {it.id for fleet in states for it in fleet.uavs} == {"north", "south"}
