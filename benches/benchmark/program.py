"""Runs the command line on one field, and reads the routes from its `plan.json`."""

import json
import resource
import subprocess
from dataclasses import dataclass
from pathlib import Path

from .fields import Field, Json, Point
from .setups import Setup

PATIENCE_S = 300.0


class Fault(Exception):
    """A plan was refused, or breaks a promise of the manual."""


@dataclass(frozen=True)
class Waypoint:
    place: Point
    height_m: float
    arrive_s: float
    depart_s: float
    starts_survey: bool
    trigger_m: float = 0
    skips_photo: bool = False


@dataclass(frozen=True)
class Sortie:
    uav: str
    home: Point
    waypoints: list[Waypoint]

    @property
    def start_s(self) -> float:
        return self.waypoints[0].depart_s

    @property
    def end_s(self) -> float:
        return self.waypoints[-1].arrive_s


@dataclass(frozen=True)
class Plan:
    sorties: list[Sortie]
    # The plan's own figure, which the checks compare with theirs.
    claimed_coverage: float
    cpu_s: float
    folder: Path

    @property
    def makespan_s(self) -> float:
        return max(sortie.end_s for sortie in self.sorties)


@dataclass(frozen=True)
class Program:
    path: Path
    scratch: Path

    def plan(self, field: Field, setup: Setup, uavs: int, homes: list[Point]) -> Plan:
        field_file = self.scratch / "field.geojson"
        field_file.write_text(json.dumps(field.geojson))
        flags = [f"--uavs={uavs}", *(f"--home={lat},{lon}" for lon, lat in homes[:uavs])]
        flags += [f"--set={key}={value}" for key, value in setup.keys.items()]
        return self._run(field, ["plan", str(field_file), *flags], self.scratch / "plan")

    def replan(self, field: Field, plan: Plan, at_s: float, lost: str) -> Plan:
        words = ["replan", str(plan.folder / "plan.json"), f"--at={at_s}", f"--lost={lost}"]
        return self._run(field, words, self.scratch / "replan")

    def _run(self, field: Field, words: list[str], folder: Path) -> Plan:
        before_s = _children_cpu_s()
        try:
            command = [str(self.path), *words, f"--out={folder}"]
            result = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_S)
        except subprocess.TimeoutExpired:
            raise Fault(f"{words[0]} took more than {PATIENCE_S:.0f} s") from None
        cpu_s = _children_cpu_s() - before_s
        if result.returncode:
            raise Fault(f"{words[0]} was refused: {result.stderr.strip()}")
        stored = json.loads((folder / "plan.json").read_text())
        sorties = [_sortie(field, uav, sortie) for uav in stored["uavs"] for sortie in uav["sorties"]]
        if not sorties:
            raise Fault("the plan has no sortie")
        return Plan(sorties, stored["coverage"], cpu_s, folder)


def _children_cpu_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _sortie(field: Field, uav: Json, sortie: Json) -> Sortie:
    def place(position: Json) -> Point:
        return field.frame.to_metres(position["lon"], position["lat"])

    waypoints = [
        Waypoint(
            place(it),
            it["alt_m"],
            it["arrive_s"],
            it["depart_s"],
            it["survey"],
            it.get("trigger_m", 0),
            it.get("skips_photo", False),
        )
        for it in sortie["waypoints"]
    ]
    return Sortie(uav["id"], place(uav["home"]), waypoints)
