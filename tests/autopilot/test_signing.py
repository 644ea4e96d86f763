"""MAVLink 2 signing, against pymavlink's implementation of it."""

import time

import pytest
from rcl_interfaces.msg import Log
from rcl_interfaces.srv import GetParameters

from ros_client import LATCHED
from station import Reply, assert_fails, assert_holds, survey
from vehicles import ArduPilot

KEY = bytes(range(100, 132))
# Timestamps count 10 µs from the start of 2015.
EPOCH_S = 1_420_070_400


def signing_with(key, behind_s=0):
    class Signing(ArduPilot):
        """Like the firmware, it drops what is not signed with its key."""

        def run(self):
            signing = self.codec.signing
            signing.secret_key, signing.sign_outgoing = key, True
            signing.timestamp = int((time.time() - EPOCH_S - behind_s) * 1e5)
            super().run()

    return Signing


@pytest.fixture
def log(station, tmp_path):
    """Starts a bridge that signs, and gives what it logs."""
    (tmp_path / "fleet.key").write_text(KEY.hex() + "\n")
    entries = station.ros.watch("/rosout", Log, LATCHED)
    station.start_bridge({"signing_key_file": "fleet.key", "uavs.uav1.system_id": 1, "timeout_s": 0.3})
    station.ros.until(lambda: any(station.ros.namespace[1:] in it.name for it in entries), "the bridge's log")
    return lambda: "\n".join(it.msg for it in entries if station.ros.namespace[1:] in it.name)


def test_a_signed_link_carries_an_upload_and_the_key_is_shown_nowhere(station, log):
    vehicle = station.add(signing_with(KEY))
    station.state()
    assert_holds(vehicle, survey(), station.upload(survey()))
    assert vehicle.heard and all(message.get_signed() for message in vehicle.heard)
    (name,) = station.ros.call(
        "mavlink_bridge/get_parameters", GetParameters, names=["signing_key_file"]
    ).values
    assert name.string_value == "fleet.key" and KEY.hex() not in log() and "refused" not in log()


@pytest.mark.parametrize(
    ("firmware", "cause"),
    [
        (ArduPilot, "not signed"),
        (signing_with(KEY[::-1]), "another key"),
        (signing_with(KEY, 600), "a minute behind"),
    ],
)
def test_a_vehicle_without_a_good_signature_is_neither_heard_nor_answered(station, log, firmware, cause):
    vehicle = station.add(firmware)
    station.ros.until(lambda: cause in log(), "the warning")
    if firmware is ArduPilot:
        assert_fails(station.upload(survey()), Reply.ERROR_LINK, "no heartbeat")
    station.ros.spin_for(0.5)
    assert (station.fleet_states, vehicle.heard, log().count("are refused")) == ([], [], 1)


def test_a_frame_that_is_sent_again_is_refused(station, log):
    vehicle = station.add(signing_with(KEY))
    station.state()
    with vehicle.lock:
        frame = vehicle.codec.heartbeat_encode(2, 3, 0, 0, 3).pack(vehicle.codec)
        vehicle.radio.write(frame)
        vehicle.radio.write(frame)
    station.ros.until(lambda: "replayed" in log(), "the warning")
