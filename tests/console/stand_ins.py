"""Three MAVLink stand-ins in real time, for the browser tests.

It prints the link to connect to. Then it obeys one command a line, and answers each with the fleet's state.
"""

import json
import select
import sys
import time

from pymavlink.dialects.v20 import common as mav

from flying import Flight, Ground
from radios import LOOPBACK, Udp, free_port
from vehicles import MISSION, ArduPilot, Px4

GROUND = Ground(52.0, 5.0)
STEP_S = 0.1
LONGEST_RUN_S = 600


def switch_on(port):
    """The second has no camera set up, which earns a warning, and the third has no room for a mission."""
    fleet = [
        firmware(Udp(to=port), system, GROUND.degrees(complex(300 * system - 150, -40)))
        for system, firmware in enumerate([Px4, ArduPilot, ArduPilot], 1)
    ]
    fleet[1].parameters["CAM1_TYPE"] = 0
    fleet[2].capacity[MISSION] = 3
    return fleet


def take_off(vehicle):
    with vehicle.lock:
        vehicle.armed, vehicle.status = True, mav.MAV_STATE_ACTIVE
        vehicle.current = max(vehicle.current, vehicle.FIRST)
    return Flight(vehicle, GROUND)


def state(vehicle):
    with vehicle.lock:
        mission = [[item.command, item.x, item.y] for item in vehicle.lists[MISSION]]
    changes = len(vehicle.commands(mav.MAV_CMD_DO_SET_MODE))
    return {"mode": vehicle.mode, "mode_changes": changes, "mission": mission}


def main():
    port, fleet, flights = free_port(), [], []
    print(f"udpin:{LOOPBACK}:{port}", flush=True)
    started = last = time.monotonic()
    while last - started < LONGEST_RUN_S:
        if select.select([sys.stdin], [], [], STEP_S)[0]:
            match sys.stdin.readline().strip():
                case "":
                    return
                case "switch on":
                    fleet = switch_on(port)
                case "make room":
                    fleet[2].capacity[MISSION] = 700
                case "take off":
                    flights = [take_off(vehicle) for vehicle in fleet]
                case "silence 2":
                    fleet[1].drops = lambda _: True
            print(json.dumps([state(vehicle) for vehicle in fleet]), flush=True)
        before, last = last, time.monotonic()
        for flight in flights:
            flight.advance(last - before)


if __name__ == "__main__":
    main()
