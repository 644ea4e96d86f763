"""What makes a plan valid. Each check raises a `Fault` that says what is wrong."""

import math
from dataclasses import dataclass
from itertools import pairwise

import shapely

from . import measures
from .fields import Field
from .measures import SAMPLE_S, TOLERANCE_M
from .program import Fault, Plan, Sortie
from .setups import SPEED_MPS, SWAP_S, Setup

TOLERANCE_S = 0.1
COVERAGE_TOLERANCE = 0.001


@dataclass(frozen=True)
class Findings:
    coverage: float
    timing_margin_s: float


def check_plan(field: Field, setup: Setup, plan: Plan, done_before: list[shapely.Polygon]) -> Findings:
    """`done_before` is the ground that was surveyed before a replan."""
    for sortie in plan.sorties:
        _check_route(field, setup, sortie)
    _check_batteries(setup, plan.sorties)
    coverage = measures.share_inside(
        field, done_before + measures.surveyed_strips(plan.sorties, setup.camera)
    )
    if coverage < plan.claimed_coverage - COVERAGE_TOLERANCE:
        raise Fault(f"it covers {coverage:.2%} of the field, and claims {plan.claimed_coverage:.2%}")
    margin_s = measures.timing_margin_s(plan.sorties, setup.separation_m) if setup.separation_m else math.inf
    if margin_s < SAMPLE_S:
        raise Fault("two UAVs come too close")
    return Findings(coverage, margin_s)


def _check_route(field: Field, setup: Setup, sortie: Sortie) -> None:
    last = sortie.waypoints[-1]
    if last.height_m != 0 or math.dist(last.place, sortie.home) > TOLERANCE_M:
        raise Fault(f"{sortie.uav} does not land at home")
    if measures.entered_zones(field, [it.place for it in sortie.waypoints]):
        raise Fault(f"{sortie.uav} enters a hole or a no-fly zone")
    for here, there in pairwise(sortie.waypoints):
        if math.dist(here.place, there.place) / SPEED_MPS > there.arrive_s - here.depart_s + TOLERANCE_S:
            raise Fault(f"{sortie.uav} flies too fast at {here.depart_s:.0f} s")
        off_height_m = max(abs(it.height_m - setup.camera.altitude_m) for it in (here, there))
        if here.starts_survey and off_height_m > TOLERANCE_M:
            raise Fault(f"{sortie.uav} surveys at the wrong height at {here.depart_s:.0f} s")


def _check_batteries(setup: Setup, sorties: list[Sortie]) -> None:
    for sortie in sorties:
        if sortie.end_s - sortie.start_s > setup.longest_sortie_s + TOLERANCE_S:
            raise Fault(f"{sortie.uav} uses its battery's reserve")
    for before, after in pairwise(sorties):
        if before.uav == after.uav and after.start_s - before.end_s < SWAP_S - TOLERANCE_S:
            raise Fault(f"{after.uav} has no time to swap its battery")
