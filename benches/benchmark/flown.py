"""The trial that flies our missions and QGroundControl's pattern on ArduCopter's simulator."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from . import arducopter, measures
from .fields import Field, Point
from .grid_survey import DEFAULT_TURNAROUND_M, GridSurvey
from .program import Fault, Program
from .setups import SQUARE_CELLS
from .trials import Row, Trials, mean_and_least, ratio

SETUP = SQUARE_CELLS.with_keys({"vehicle.autopilot": "ardupilot"})
LANDING_RADIUS_M = 5.0


@dataclass(frozen=True)
class Mission:
    name: str
    text: str
    planned_s: float | None = None


@dataclass(frozen=True)
class Outcome:
    mission: Mission
    flown_s: float
    coverage: float
    mosaic_share: float
    entered_zones: int


def flown(trials: Trials, simulator: Path, fields: list[Field]) -> Iterator[Row]:
    """One UAV on ArduCopter's simulator, beside QGroundControl's survey pattern."""
    by_field = trials.scores(fields, partial(_fly_all, trials.program, simulator))
    ours_s = [outcomes[0].flown_s for outcomes in by_field]
    for outcomes in zip(*by_field, strict=True):
        flown_s = [it.flown_s for it in outcomes]
        over_planned = [it.flown_s / it.mission.planned_s for it in outcomes if it.mission.planned_s]
        yield {
            "Mission": outcomes[0].mission.name,
            "Flights": str(len(outcomes)),
            "Flown": f"{sum(flown_s):,.0f} s",
            "Ours over it": ratio(list(zip(ours_s, flown_s, strict=True))),
            "Over planned": f"{min(over_planned):.2f} to {max(over_planned):.2f}" if over_planned else "",
            "Covered (least)": mean_and_least([it.coverage for it in outcomes]),
            "In 9 photos (least)": mean_and_least([it.mosaic_share for it in outcomes]),
            "Holes entered": str(sum(it.entered_zones for it in outcomes)),
        }


def _fly_all(program: Program, simulator: Path, field: Field) -> list[Outcome]:
    ours, home = _our_mission(program, field, "Ours", margin_m=0)
    wider, _ = _our_mission(program, field, "Ours, `--margin 10`", margin_m=10, home=home)
    grid = GridSurvey(field, SETUP.camera, home, DEFAULT_TURNAROUND_M)
    tight = GridSurvey(field, SETUP.camera, home, turnaround_m=0)
    missions = [
        ours,
        wider,
        Mission("Grid, default", grid.mission(grid.default_transects())),
        Mission("Grid, best angle", grid.mission(grid.tuned_transects())),
        Mission("Grid, best angle, no turnaround", tight.mission(tight.tuned_transects())),
    ]
    return [_fly(program, simulator, field, home, mission) for mission in missions]


def _our_mission(
    program: Program, field: Field, name: str, margin_m: float, home: Point | None = None
) -> tuple[Mission, Point]:
    homes = [field.frame.to_lon_lat(home)] if home else field.pads
    plan = program.plan(field, SETUP.with_keys({"margin_m": margin_m}), 1, homes)
    if len(plan.sorties) > 1:
        raise Fault("it takes more than one sortie")
    text = (plan.folder / "uav1-1.waypoints").read_text()
    return Mission(name, text, plan.makespan_s), plan.sorties[0].home


def _fly(program: Program, simulator: Path, field: Field, home: Point, mission: Mission) -> Outcome:
    mission_file = program.scratch / "mission.waypoints"
    mission_file.write_text(mission.text)
    flight = arducopter.fly(simulator, mission_file, field.frame)
    if math.dist(flight.track[-1], home) > LANDING_RADIUS_M:
        raise Fault(f"{mission.name} does not land at home")
    cells = measures.footprints(flight.photos, SETUP.camera.lane_spacing_m, SETUP.camera.photo_spacing_m)
    return Outcome(
        mission,
        flight.duration_s,
        coverage=measures.share_inside(field, cells),
        mosaic_share=measures.mosaic_share(field, flight.photos, SETUP.camera),
        entered_zones=measures.entered_zones(field, flight.track),
    )
