"""An rclpy client that starts the programs and talks to them, sharing no code with them."""

import itertools
import json
import os
import signal
import subprocess
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import rclpy
from rcl_interfaces.srv import SetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile

LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
VOLATILE = QoSProfile(depth=100)
# Only a failing test waits this long.
PATIENCE_S = 60.0

Found = TypeVar("Found")
_numbers = itertools.count()


@contextmanager
def private_domain() -> Iterator[None]:
    """rclpy, on this machine only and on another domain than the user's own."""
    domains = [domain for domain in range(40, 100) if str(domain) != os.environ.get("ROS_DOMAIN_ID")]
    os.environ["ROS_DOMAIN_ID"] = str(domains[os.getpid() % len(domains)])
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"):
        os.environ.pop(name, None)
    rclpy.init()
    try:
        yield
    finally:
        rclpy.try_shutdown()


class Ros:
    """A node in a namespace of its own, in which it also starts the programs."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.namespace = f"/test_{os.getpid()}_{next(_numbers)}"
        self.node = rclpy.create_node(
            "client", namespace=self.namespace, start_parameter_services=False, enable_rosout=False
        )
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self.node)
        self._clients: dict[str, Any] = {}
        self._processes: list[subprocess.Popen[bytes]] = []

    def start(
        self, program: str, parameters: Mapping[str, object] | None = None, *arguments: str
    ) -> subprocess.Popen[bytes]:
        """The arguments are ROS's own. `/clock` is remapped to `clock` in the namespace."""
        command = [program, "--ros-args", "-r", f"__ns:={self.namespace}", "-r", "/clock:=clock", *arguments]
        for key, value in (parameters or {}).items():
            command += ["-p", f"{key}:={json.dumps(value, default=str)}"]
        environment = {**os.environ, "ROS_LOG_DIR": str(self.folder / "log")}
        self._processes.append(subprocess.Popen(command, cwd=self.folder, env=environment))
        return self._processes[-1]

    def stop(self, process: subprocess.Popen[bytes], how: signal.Signals = signal.SIGINT) -> int:
        """Returns the exit code. A program that ends in any other way fails the test."""
        self._processes.remove(process)
        process.send_signal(how)
        try:
            return process.wait(PATIENCE_S)
        finally:
            process.kill()

    def close(self) -> None:
        codes = [self.stop(process) for process in list(self._processes)]
        self._executor.shutdown()
        self.node.destroy_node()
        assert not any(codes), f"exit codes {codes}"

    def watch(self, topic: str, kind: type, qos: QoSProfile = LATCHED) -> list[Any]:
        """A list that grows by each message while this client waits."""
        messages: list[Any] = []
        self.node.create_subscription(kind, topic, messages.append, qos)
        return messages

    def publisher(self, topic: str, kind: type, qos: QoSProfile = LATCHED) -> Any:
        """Returns once somebody subscribes."""
        publisher = self.node.create_publisher(kind, topic, qos)
        self.until(publisher.get_subscription_count, f"a subscriber of {topic}")
        return publisher

    def request(self, name: str, kind: Any, **fields: object) -> Any:
        """Sends a request and returns the future of its reply."""
        if name not in self._clients:
            self._clients[name] = self.node.create_client(kind, name, qos_profile=VOLATILE)
        self.until(self._clients[name].service_is_ready, f"the service {name}")
        return self._clients[name].call_async(kind.Request(**fields))

    def call(self, name: str, kind: Any, **fields: object) -> Any:
        return self.until(self.request(name, kind, **fields).result, f"a reply from {name}")

    def set_parameters(self, node: str, values: Mapping[str, object]) -> list[Any]:
        parameters = [Parameter(key, value=value).to_parameter_msg() for key, value in values.items()]
        return list(self.call(f"{node}/set_parameters", SetParameters, parameters=parameters).results)

    def latest(self, messages: list[Any], is_wanted: Callable[[Any], object] = lambda _: True) -> Any:
        """Waits until the newest of the watched messages is a wanted one."""
        try:
            return self.until(lambda: messages and is_wanted(messages[-1]) and messages[-1], "a message")
        except TimeoutError as error:
            raise TimeoutError(f"{error}; the last was {str(messages[-1:])[:3000]}") from None

    def until(
        self, find: Callable[[], Found], what: str = "the condition", timeout_s: float = PATIENCE_S
    ) -> Found:
        """Handles messages until `find` returns something true, and returns that."""
        deadline = time.monotonic() + timeout_s
        while not (found := find()):
            if time.monotonic() > deadline:
                raise TimeoutError(f"waited {timeout_s} s for {what}")
            for process in self._processes:
                assert process.poll() is None, f"{process.args!r} ended with {process.returncode}"
            self._executor.spin_once(timeout_sec=0.005)
        return found

    def spin_for(self, duration_s: float) -> None:
        end = time.monotonic() + duration_s
        self.until(lambda: time.monotonic() >= end, timeout_s=duration_s + PATIENCE_S)
