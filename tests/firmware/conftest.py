import contextlib
import socket
from pathlib import Path

import pytest

from simulators import ArduCopter, Px4
from survey import Survey

FIRMWARES = {"ardupilot": ArduCopter, "px4": Px4}


def pytest_addoption(parser):
    for name in FIRMWARES:
        parser.addoption(f"--{name}", type=Path, help="the simulator's program")
    parser.addoption("--speedup", type=float, default=5, help="simulated seconds per second, at most")


def pytest_configure(config):
    config.addinivalue_line("markers", "only_on(*autopilots): the firmwares whose simulators can fly it")


def pytest_generate_tests(metafunc):
    given = {name: path for name in FIRMWARES if (path := metafunc.config.getoption(name))}
    if not given or [name for _, name in socket.if_nameindex()] != ["lo"]:
        pytest.exit("run these tests with scripts/test-autopilots, and give it a simulator", 2)
    for name, path in given.items():
        if not path.is_file():
            pytest.exit(f"--{name}: there is no program at {path}", 2)
    if "autopilot" in metafunc.fixturenames:
        only = metafunc.definition.get_closest_marker("only_on")
        metafunc.parametrize("autopilot", [name for name in given if not only or name in only.args])


@pytest.fixture
def start_survey(ros, autopilot, pytestconfig):
    program, speedup = pytestconfig.getoption(autopilot).resolve(), pytestconfig.getoption("speedup")
    with contextlib.ExitStack() as stack:

        def start_simulator(*details):
            return stack.enter_context(FIRMWARES[autopilot](program, speedup, *details))

        yield lambda **options: stack.enter_context(Survey(ros, autopilot, start_simulator, **options))
