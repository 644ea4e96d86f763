"""MAVLink 2 signing, against pymavlink's implementation of it."""

import json
import subprocess
import time
import urllib.request
from pathlib import Path

import pytest
from rcl_interfaces.msg import Log
from rcl_interfaces.srv import GetParameters

from radios import LOOPBACK
from ros_client import LATCHED, PATIENCE_S
from station import Reply, assert_fails, assert_holds, survey
from vehicles import ArduPilot

FARM = Path(__file__).parents[2] / "examples/farm.geojson"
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


def serve(folder, key_text):
    (folder / "fleet.key").write_text(key_text)
    flags = ["--no-open", "--port=0", "--jobs=jobs", "--signing-key-file=fleet.key"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(["field-coverage", "serve", FARM, *flags], cwd=folder, text=True, **pipes)


def call(url, route, body=None):
    address, token = url.split("?token=")
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    request = urllib.request.Request(f"{address}api/{route}", body and json.dumps(body).encode(), headers)
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
        request, timeout=PATIENCE_S
    ) as reply:
        return json.load(reply)


def test_the_console_signs_its_links_too(station, tmp_path):
    vehicle = station.add(signing_with(KEY))
    uavs = {"uav1": {"link": f"udpin:{LOOPBACK}:{station.port}", "system_id": 1}}
    with serve(tmp_path, KEY.hex()) as console:
        try:
            url = console.stdout.readline().strip()
            version = call(url, "jobs/job-1")["version"]
            call(url, "flight", {"job": "job-1", "version": version, "kind": "vehicles", "uavs": uavs})
            assert station.ros.until(lambda: vehicle.heard)[0].get_signed()
        finally:
            console.kill()


def test_the_console_does_not_start_with_a_bad_key(tmp_path):
    with serve(tmp_path, KEY.hex()[1:]) as console:
        try:
            _, said = console.communicate(timeout=PATIENCE_S)
        finally:
            console.kill()
    assert console.returncode and "64 hexadecimal" in said and KEY.hex()[1:17] not in said
