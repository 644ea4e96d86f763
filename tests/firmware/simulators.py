"""The real firmwares' simulators, each with one link for the bridge and one for a pilot."""

import math
import os
import signal
import socket
import subprocess
import tempfile
import threading
from pathlib import Path
from types import MappingProxyType

from pymavlink.dialects.v20 import ardupilotmega as mav

LOOPBACK, BRIDGE_PORT = "127.0.0.1", 14551
POSITION_HZ, OUTPUT_HZ = 5, 20
NOBODY = 65534


class Simulator:
    """The pilot's end. It notes the track, the photos and the pump; none of it passes through the product."""

    def __init__(self, program, speedup, system, home, parameters, bridge_port):
        self.bridge_port = bridge_port
        self.system, self.time_s, self.heartbeat, self.vehicle_address = system, 0.0, None, None
        self.track, self.photos, self.texts, self.pump, self.gimbal = [], [], [], [], []
        self.velocities = []
        self.height_m = self.speed_mps = 0.0
        self.is_closing = self.is_frozen = False
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.bind((LOOPBACK, 0))
        self.socket.settimeout(0.1)
        self.codec = mav.MAVLink(self, srcSystem=255, srcComponent=mav.MAV_COMP_ID_MISSIONPLANNER)
        self.codec.robust_parsing = True
        # Not pytest's folder, which another user cannot enter.
        self.folder = tempfile.TemporaryDirectory()
        self.log = Path(self.folder.name, "console.txt")
        command, environment = self.prepare(program, speedup, home, self.PARAMETERS | parameters)
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                list(map(str, command)),
                cwd=self.folder.name,
                env={key: str(value) for key, value in environment.items()},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self.listener = threading.Thread(target=self.listen)
        self.listener.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        self.is_closing = True
        self.listener.join()
        self.socket.close()
        print(f"system {self.system} said: {self.texts}\nits console ends: {self.log.read_text()[-1500:]}")
        self.folder.cleanup()

    @property
    def pilot_port(self):
        return self.socket.getsockname()[1]

    @property
    def is_armed(self):
        return bool(self.heartbeat and self.heartbeat.base_mode & mav.MAV_MODE_FLAG_SAFETY_ARMED)

    def freeze(self, is_frozen):
        if is_frozen != self.is_frozen:
            self.process.send_signal(signal.SIGSTOP if is_frozen else signal.SIGCONT)
            self.is_frozen = is_frozen

    def write(self, data):
        self.socket.sendto(data, self.vehicle_address)

    def command(self, command, *params):
        self.codec.command_long_send(self.system, 1, command, 0, *params, *[0] * (7 - len(params)))

    def ask_for_mode(self, mode):
        """True once it is in that mode."""
        custom_mode, params = self.MODES[mode]
        if self.heartbeat.custom_mode != custom_mode:
            self.command(mav.MAV_CMD_DO_SET_MODE, mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, *params)
        return self.heartbeat.custom_mode == custom_mode

    def ask_to_take_off(self):
        if not self.is_armed and self.ask_for_mode("mission"):
            self.command(mav.MAV_CMD_COMPONENT_ARM_DISARM, 1)
        return self.is_armed

    def listen(self):
        while not self.is_closing:
            try:
                data, self.vehicle_address = self.socket.recvfrom(65536)
            except TimeoutError:
                continue
            for message in self.codec.parse_buffer(data) or []:
                if (message.get_srcSystem(), message.get_srcComponent()) == (self.system, 1):
                    self.hear(message)

    def hear(self, message):
        match message.get_type():
            case "HEARTBEAT":
                self.heartbeat = message
                self.codec.heartbeat_send(mav.MAV_TYPE_GCS, mav.MAV_AUTOPILOT_INVALID, 0, 0, 0)
                if not self.time_s:
                    position = mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT
                    self.command(mav.MAV_CMD_SET_MESSAGE_INTERVAL, position, 1e6 / POSITION_HZ)
                    outputs = mav.MAVLINK_MSG_ID_SERVO_OUTPUT_RAW
                    self.command(mav.MAV_CMD_SET_MESSAGE_INTERVAL, outputs, 1e6 / OUTPUT_HZ)
                    gimbal = mav.MAVLINK_MSG_ID_GIMBAL_DEVICE_ATTITUDE_STATUS
                    self.command(mav.MAV_CMD_SET_MESSAGE_INTERVAL, gimbal, 1e6)
            case "GIMBAL_DEVICE_ATTITUDE_STATUS":
                w, x, y, z = message.q
                self.gimbal.append((self.time_s, math.degrees(math.asin(2 * (w * y - x * z)))))
            case "GLOBAL_POSITION_INT":
                self.time_s, self.height_m = message.time_boot_ms / 1e3, message.relative_alt / 1e3
                self.speed_mps = abs(complex(message.vx, message.vy)) / 100
                if self.is_armed:
                    self.track.append((self.time_s, message.lat / 1e7, message.lon / 1e7, self.height_m))
                    self.velocities.append(complex(message.vy, message.vx) / 100)
            case "SERVO_OUTPUT_RAW" if self.is_armed and message.port == 0:
                self.pump.append((message.time_usec / 1e6, getattr(message, self.PUMP_OUTPUT)))
            case "CAMERA_FEEDBACK":
                self.photos.append((message.lat / 1e7, message.lng / 1e7))
            case "CAMERA_IMAGE_CAPTURED":
                self.photos.append((message.lat / 1e7, message.lon / 1e7))
            case "STATUSTEXT":
                self.texts.append(message.text)


class ArduCopter(Simulator):
    @property
    def is_ready(self):
        return self.time_s and any("is using GPS" in text for text in self.texts)

    def prepare(self, program, speedup, home, parameters):
        stock = program.parents[3] / "Tools/autotest/default_params/copter.parm"
        assert stock.is_file(), f"{program} must be in its source tree, for {stock.name}"
        lines = (f"{name} {value}\n" for name, value in (parameters | {"SYSID_THISMAV": self.system}).items())
        Path(self.folder.name, "survey.parm").write_text("".join(lines))
        return [
            *("setpriv", "--pdeathsig=KILL", program, "--model=quad", f"--instance={self.system}"),
            *(f"--speedup={speedup}", "--home={},{},0,0".format(*home), f"--defaults={stock},survey.parm"),
            f"--serial0=udpclient:{LOOPBACK}:{self.pilot_port}",
            f"--serial1=udpclient:{LOOPBACK}:{self.bridge_port}",
        ], {"PATH": os.defpath}

    # With no transmitter it arms in Auto, takes off unprompted, and is held in Brake.
    PARAMETERS = MappingProxyType({
        "AUTO_OPTIONS": 3, "BATT_CAPACITY": 20000, "LOG_BACKEND_TYPE": 0,
        "CAM1_TYPE": 1, "FENCE_ENABLE": 1, "FENCE_TYPE": 4,
    })  # fmt: skip
    MODES = MappingProxyType({"mission": (3, [3]), "hold": (17, [17]), "land": (9, [9])})
    PUMP_OUTPUT = "servo9_raw"


class Px4(Simulator):
    # With no transmitter. SIH's stock drag would keep it under 10 m/s, and its battery lasts a minute.
    PARAMETERS = MappingProxyType(
        {"COM_RC_IN_MODE": 4, "SIH_KDV": 0.25, "SIM_BAT_DRAIN": 2400, "TRIG_MODE": 4, "PWM_MAIN_FUNC5": 301}
    )
    PUMP_OUTPUT = "servo5_raw"
    MODES = MappingProxyType(
        {name: (sub << 24 | 4 << 16, [4, sub]) for name, sub in {"mission": 4, "hold": 3, "land": 6}.items()}
    )

    @property
    def is_ready(self):
        return self.time_s and self.heartbeat and self.heartbeat.system_status == mav.MAV_STATE_STANDBY

    def __exit__(self, *details):
        super().__exit__(*details)
        for name in (f"px4_lock-{self.instance}", f"px4-sock-{self.instance}"):
            Path("/tmp", name).unlink(missing_ok=True)

    def prepare(self, program, speedup, home, parameters):
        # Instances are locked machine-wide. Each system id draws from its own.
        candidates = range(100 + self.system, 250, 10)
        self.instance = next(n for n in candidates if not Path(f"/tmp/px4_lock-{n}").exists())
        pilot, bridge = 20000 + self.instance, 21000 + self.instance
        # Its start-up script takes this file from the PATH, instead of opening its usual links.
        Path(self.folder.name, "px4-rc.mavlink").write_text(
            f"mavlink start -x -r 400000 -m custom -u {pilot} -t {LOOPBACK} -o {self.pilot_port}\n"
            f"mavlink stream -u {pilot} -s GLOBAL_POSITION_INT -r {POSITION_HZ}\n"
            f"mavlink stream -u {pilot} -s SERVO_OUTPUT_RAW_0 -r {OUTPUT_HZ}\n"
            f"mavlink stream -u {pilot} -s CAMERA_IMAGE_CAPTURED -r 50\n"
            f"mavlink start -x -r 400000 -u {bridge} -t {LOOPBACK} -o {self.bridge_port}\n"
        )
        # With real-time priority, as root gets it, a simulator that outruns the clock freezes the machine.
        command = ["prlimit", "--rtprio=0", "setpriv", "--pdeathsig=KILL"]
        if os.geteuid() == 0:
            os.chown(self.folder.name, NOBODY, NOBODY)
            command += [f"--reuid={NOBODY}", f"--regid={NOBODY}", "--clear-groups"]
        settings = {
            f"PARAM_{name}": value for name, value in (parameters | {"MAV_SYS_ID": self.system}).items()
        }
        settings |= {
            "SIM_MODEL": "sihsim_quadx",
            "SIM_SPEED_FACTOR": speedup,
            "HOME_LAT": home[0],
            "HOME_LON": home[1],
        }
        environment = {f"PX4_{name}": value for name, value in settings.items()}
        command += [program, "-d", "-i", self.instance, program.parents[1] / "etc"]
        environment["ROS_DOMAIN_ID"] = os.environ["ROS_DOMAIN_ID"]
        return command, environment | {"PATH": f"{self.folder.name}:{os.defpath}"}
