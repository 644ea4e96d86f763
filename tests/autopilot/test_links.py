"""Links of each kind, reconnecting, and `fleet_state`."""

import math
import socket
import subprocess
from importlib.util import find_spec

import pytest
from rcl_interfaces.srv import GetParameters

from radios import LOOPBACK, Serial, Tcp, Udp, free_port
from station import Reply, assert_fails, assert_holds, survey
from vehicles import MISSION, ArduPilot, Px4, mav


def test_each_kind_of_link_carries_an_upload_and_comes_back_after_a_break(station, tmp_path):
    udp, device = free_port(), tmp_path / "radio"
    tcp_in, tcp_out = free_port(socket.SOCK_STREAM), free_port(socket.SOCK_STREAM)
    links = {
        "udpin": (f"{LOOPBACK}:{station.port}", lambda: Udp(to=station.port)),
        "udpout": (f"{LOOPBACK}:{udp}", lambda: Udp(at=udp)),
        "tcpin": (f"{LOOPBACK}:{tcp_in}", lambda: Tcp(to=tcp_in)),
        "tcpout": (f"{LOOPBACK}:{tcp_out}", lambda: Tcp(at=tcp_out)),
        "serial": (f"{device}:57600", lambda: Serial(device)),
    }
    station.start_bridge({f"uavs.{kind}.link": f"{kind}:{place}" for kind, (place, _) in links.items()})
    for revision in (1, 2):
        lats = {kind: 10.0 * revision + index for index, kind in enumerate(links)}
        vehicles = {
            kind: station.add(radio=radio(), home=(lats[kind], 5.0)) for kind, (_, radio) in links.items()
        }
        for kind, vehicle in vehicles.items():
            station.state(kind, lambda state, lat=lats[kind]: state.latitude == lat)
            sortie = survey(revision=revision, lat=lats[kind])
            assert_holds(vehicle, sortie, station.upload(sortie, kind))
            vehicle.close()


def test_fleet_state_follows_position_battery_and_heartbeat(station):
    station.start_bridge()
    vehicle = station.add(system=7, home=(-33.1234567, -70.7654321), battery=64, altitude_m=2.5)
    state = station.state("uav7", lambda state: state.battery > 0 and state.latitude < 0)
    assert (state.latitude, state.longitude, state.available) == (-33.1234567, -70.7654321, True)
    assert state.battery == pytest.approx(0.64)
    assert state.altitude_m == 0, "a parked vehicle's barometer drifts"
    vehicle.armed = True
    station.state("uav7", lambda state: state.altitude_m == 2.5)
    vehicle.battery = -1
    station.state("uav7", lambda state: math.isnan(state.battery))
    vehicle.fix = mav.GPS_FIX_TYPE_NO_FIX
    station.state("uav7", lambda state: math.isnan(state.latitude))
    vehicle.status = mav.MAV_STATE_CRITICAL
    station.state("uav7", lambda state: not state.available)


@pytest.mark.parametrize("firmware", [ArduPilot, Px4])
def test_a_return_or_a_landing_is_unavailable_and_any_other_mode_a_pause(station, firmware):
    vehicle = station.connect(firmware, armed=True)
    modes = {"mission": (True, False), "return": (False, False), "hold": (True, True)}
    for mode, flags in (modes | {"land": (False, False), "pilot": (True, True)}).items():
        vehicle.mode = mode
        station.state(is_wanted=lambda state, flags=flags: (state.available, state.paused) == flags)
    vehicle.mode, vehicle.armed = "land", False
    station.state(is_wanted=lambda state: state.available and not state.paused)


def test_telemetry_that_does_not_come_by_itself_is_asked_for(station):
    station.connect(streams=set())
    station.state(is_wanted=lambda state: state.latitude == 52.0 and state.battery == 1.0)


class BehindARouter(ArduPilot):
    """Its link also carries noise, a camera's messages, and answers to another ground station."""

    def send(self, message):
        with self.lock:
            camera = mav.MAVLink(None, self.system, mav.MAV_COMP_ID_CAMERA)
            armed = mav.MAV_MODE_FLAG_SAFETY_ARMED
            for bystander in (
                b"\xfd\x02\x00noise\xfe",
                mav.MAVLink_heartbeat_message(mav.MAV_TYPE_CAMERA, 8, armed, 0, 4, 3).pack(camera),
                mav.MAVLink_mission_ack_message(255, 190, mav.MAV_MISSION_DENIED, MISSION).pack(self.codec),
                mav.MAVLink_mission_count_message(255, 190, 99, MISSION).pack(self.codec),
            ):
                self.radio.write(bystander)
            frame = message.pack(self.codec)
            self.radio.write(frame[:7])
            self.radio.write(frame[7:])


def test_other_traffic_on_a_forwarded_link_is_ignored(station):
    vehicle = station.connect(BehindARouter)
    station.add(system=2, home=(10.0, 10.0))
    assert_holds(vehicle, survey(), station.upload(survey()))
    station.state()
    assert {state.id for fleet in station.fleet_states for state in fleet.uavs} == {"uav1"}


def test_two_vehicles_with_one_system_id_get_no_mission(station):
    twins = [station.connect(), station.add(home=(10.0, 10.0))]
    station.ros.until(lambda: any(twin.count_heard("HEARTBEAT") for twin in twins))
    assert_fails(station.upload(survey()), Reply.ERROR_LINK, "two senders", "system id 1")
    assert [twin.count_heard("MISSION_COUNT") for twin in twins] == [0, 0]


def test_parameters_can_be_read_but_not_changed(station):
    station.start_bridge({"uavs.a.system_id": 4})
    link, system = station.ros.call(
        "mavlink_bridge/get_parameters", GetParameters, names=["uavs.a.link", "uavs.a.system_id"]
    ).values
    assert (link.string_value, system.integer_value) == (f"udpin:{LOOPBACK}:{station.port}", 4)
    assert "start-up" in station.ros.set_parameters("mavlink_bridge", {"timeout_s": 2.0})[0].reason


def test_a_bad_parameter_ends_the_bridge_with_its_cause(domain, tmp_path):
    command = ["mavlink_bridge", "--ros-args", "--disable-external-lib-logs", "-p", "link:=udp://:14550"]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert ended.returncode == 1
    assert "udpin:HOST:PORT" in ended.stderr


@pytest.mark.parametrize(
    ("command", "package"),
    [
        (["mavlink_bridge", "--ros-args", "-p", "link:=mavros"], "mavros_msgs"),
        (["px4_fleet_state", "--ros-args"], "px4_msgs"),
    ],
)
def test_a_node_names_the_message_package_that_it_lacks(domain, command, package):
    if find_spec(package):
        pytest.skip(f"{package} is installed")
    ended = subprocess.run(
        [*command, "--disable-external-lib-logs"], capture_output=True, text=True, timeout=60
    )
    assert ended.returncode == 1 and f"needs {package}" in ended.stderr
