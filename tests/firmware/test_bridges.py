"""Whole jobs through the real MAVROS, and beside PX4's real DDS bridge."""

import hashlib
import time

import numpy as np
import pytest
from field_coverage.msg import FleetState
from field_coverage.srv import Upload

from bridges import mavros, mavros_port, xrce_agent
from ros_client import VOLATILE
from survey import SetUp
from test_flights import fly_three_and_lose_one

THROUGH_MAVROS = SetUp("mavros.launch.py", bridge={"link": "mavros"}, port_of=mavros_port)
KEY = hashlib.sha256(b"a passphrase").digest()


def test_through_mavros_three_fly_one_is_lost_and_one_call_replans(ros, start_survey, autopilot):
    # On a slow link these plugins read PX4's lists again and again, and PX4 takes no upload meanwhile.
    denied = ["waypoint", "geofence", "rallypoint"] if autopilot == "px4" else []
    with mavros(ros, 1, denied), mavros(ros, 2, denied), mavros(ros, 3, denied):
        fly_three_and_lose_one(ros, start_survey(uavs=3, set_up=THROUGH_MAVROS))


@pytest.mark.only_on("px4")
def test_the_planner_follows_a_flight_from_dds_alone(ros, start_survey):
    set_up = SetUp("dds.launch.py", arguments={"autopilot": "px4"}, other_nodes=["px4_fleet_state"])
    with xrce_agent(ros):
        # DDS tells of no photos.
        survey = start_survey(set_up=set_up, keys={"mission": {"auto_replan": False}})
        vehicle, states = survey.vehicles["uav1"], ros.watch("fleet_state", FleetState, VOLATILE)
        sources = ros.node.get_publishers_info_by_topic(f"{ros.namespace}/fleet_state")
        assert [source.node_name for source in sources] == ["px4_fleet_state"]
        reply = ros.call("upload", Upload, uav_id="uav1")
        assert reply.success, reply.message
        survey.insist(vehicle.ask_to_take_off, "the take-off")
        survey.finish()
    reports = [fleet.uavs[0] for fleet in states]
    top_m, true_top_m = np.nanmax([it.altitude_m for it in reports]), survey.track(vehicle)[:, 3].max()
    print(f"measured: {len(reports)} reports rose to {top_m:.2f} m, and MAVLink's to {true_top_m:.2f} m")
    assert top_m == pytest.approx(true_top_m, abs=0.5)
    assert 1 >= np.nanmax([it.battery for it in reports]) > np.nanmin([it.battery for it in reports]) > 0
    assert survey.statuses[-1].revision == 1


@pytest.mark.only_on("ardupilot")
@pytest.mark.parametrize("link", ["udp", "mavros"])
def test_a_vehicle_that_demands_signatures_takes_a_signed_upload(ros, start_survey, link):
    (ros.folder / "fleet.key").write_text(KEY.hex())
    bridge = {"signing_key_file": str(ros.folder / "fleet.key")}

    def give_key(vehicle):
        ten_us_since_2015 = int((time.time() - 1_420_070_400) * 1e5)
        vehicle.codec.setup_signing_send(vehicle.system, 1, KEY, ten_us_since_2015)

    if link == "mavros":
        with mavros(ros, 1):
            set_up = SetUp(
                "mavros.launch.py", bridge=bridge | {"link": link}, port_of=mavros_port, prepare=give_key
            )
            start_survey(set_up=set_up)
            reply = ros.call("upload", Upload, uav_id="uav1")
    else:
        start_survey(set_up=SetUp(bridge=bridge, prepare=give_key))
        reply = ros.call("upload", Upload, uav_id="uav1")
    assert reply.success, reply.message
