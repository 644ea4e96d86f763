"""The trials. Each gives the rows of one table for a set of fields."""

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from statistics import mean
from typing import TypeVar

from . import measures
from .checks import check_plan
from .fields import Field
from .program import Fault, Program
from .setups import DEFAULT, SPEED_MPS, SQUARE_CELLS, TIMING_MARGIN_S, TURN_RATE_DPS

Row = dict[str, str]
Score = TypeVar("Score")

LOSS_AT_SHARE = 0.4
LEAST_RACE_COVERAGE = 0.999
RACE = SQUARE_CELLS.with_keys({"vehicle.turn_rate_dps": TURN_RATE_DPS, "airspace.clearance_m": 0})
PATTERNS: dict[str, dict[str, object]] = {
    "Plain": {},
    "`--margin 10`": {"margin_m": 10},
    "`--margin 20`": {"margin_m": 20},
    "`--cross-hatch`": {"cross_hatch": "true"},
}


def percent(share: float) -> str:
    return f"{share * 100:.1f} %"


@dataclass
class Trials:
    program: Program
    fleets: list[int]
    faults: int = 0

    def scores(self, fields: list[Field], score: Callable[[Field], Score]) -> list[Score]:
        """Those of the fields whose plans are valid. The others are reported and counted."""
        scores = []
        for field in fields:
            try:
                scores.append(score(field))
            except Fault as fault:
                print(f"{field.name}: {fault}", file=sys.stderr)
                self.faults += 1
        return scores

    def defaults(self, fields: list[Field]) -> Iterator[Row]:
        """Surveys with the default settings."""

        def score(field: Field, uavs: int) -> tuple[float, float, float, float]:
            plan = self.program.plan(field, DEFAULT, uavs, field.pads)
            found = check_plan(field, DEFAULT, plan, [])
            return plan.cpu_s, plan.makespan_s, found.coverage, found.timing_margin_s

        for uavs in self.fleets:
            if scores := self.scores(fields, partial(score, uavs=uavs)):
                cpu_s, makespans_s, coverages, margins_s = zip(*scores, strict=True)
                yield {
                    "UAVs": str(uavs),
                    "Valid": f"{len(scores)} of {len(fields)}",
                    "Mean planning": f"{mean(cpu_s) * 1000:.0f} ms",
                    "Longest planning": f"{max(cpu_s) * 1000:.0f} ms",
                    "Mean job": f"{mean(makespans_s) / 60:.1f} min",
                    "Least coverage": percent(min(coverages)),
                    "Keep the margin": _keeping_margin(margins_s) if uavs > 1 else "",
                }

    def loss(self, fields: list[Field]) -> Iterator[Row]:
        """One of three UAVs is lost in mid-job, with the default settings."""

        def score(field: Field) -> tuple[float, float, float, float, float]:
            before = self.program.plan(field, DEFAULT, 3, field.pads)
            at_s = round(before.makespan_s * LOSS_AT_SHARE)
            lost = max(before.sorties, key=lambda sortie: sortie.end_s).uav
            after = self.program.replan(field, before, at_s, lost)
            if any(sortie.uav == lost for sortie in after.sorties):
                raise Fault(f"{lost} is lost, and still has work")
            done = measures.surveyed_strips(before.sorties, DEFAULT.camera, until_s=at_s)
            found = check_plan(field, DEFAULT, after, done)
            return after.cpu_s, before.makespan_s, after.makespan_s, found.coverage, found.timing_margin_s

        if scores := self.scores(fields, score):
            cpu_s, before_s, after_s, coverages, margins_s = zip(*scores, strict=True)
            yield {
                "Valid": f"{len(scores)} of {len(fields)}",
                "Mean replanning": f"{mean(cpu_s) * 1000:.0f} ms",
                "Job time over that with no loss": f"{sum(after_s) / sum(before_s):.2f}",
                "Least coverage": percent(min(coverages)),
                "Keep the margin": _keeping_margin(margins_s),
            }

    def race(self, fields: list[Field]) -> Iterator[Row]:
        """Length and turns from one shared home, beside the area bound and any recorded planners."""

        def score(field: Field, uavs: int) -> tuple[float, float, float | None]:
            plan = self.program.plan(field, RACE, uavs, field.pads[:1] * uavs)
            coverage = check_plan(field, RACE, plan, []).coverage
            if coverage < LEAST_RACE_COVERAGE:
                raise Fault(f"it covers only {coverage:.2%} of the field")
            bound_s = field.ground.area / RACE.camera.lane_spacing_m / SPEED_MPS / uavs
            # With no limit on the battery, a UAV may still land between two sorties.
            slowest_s = max(
                sum(measures.length_and_turns_s(it) for it in plan.sorties if it.uav == uav)
                for uav in {sortie.uav for sortie in plan.sorties}
            )
            return slowest_s, bound_s, field.peer_s.get(uavs)

        for uavs in self.fleets:
            if scores := self.scores(fields, partial(score, uavs=uavs)):
                raced = [(ours_s, peer_s) for ours_s, _, peer_s in scores if peer_s]
                yield {
                    "UAVs": str(uavs),
                    "Valid": f"{len(scores)} of {len(fields)}",
                    "Over the area bound": ratio([(ours_s, bound_s) for ours_s, bound_s, _ in scores]),
                    "Over the quickest peer": ratio(raced),
                    "Ahead on": f"{sum(ours < peer for ours, peer in raced)} of {len(raced)}"
                    if raced
                    else "",
                }

    def patterns(self, fields: list[Field]) -> Iterator[Row]:
        """What a margin and a cross-hatch gain in views, and cost in time, for one UAV."""

        def score(field: Field) -> list[tuple[float, float]]:
            scores = []
            for keys in PATTERNS.values():
                plan = self.program.plan(field, DEFAULT.with_keys(keys), 1, field.pads)
                check_plan(field, DEFAULT, plan, [])
                photos = measures.planned_photos(plan.sorties, DEFAULT.camera)
                scores.append((plan.makespan_s, measures.mosaic_share(field, photos, DEFAULT.camera)))
            return scores

        by_field = self.scores(fields, score)
        for index, name in enumerate(PATTERNS if by_field else []):
            yield {
                "Pattern": name,
                "Valid": f"{len(by_field)} of {len(fields)}",
                "In 9 photos (least)": mean_and_least([it[index][1] for it in by_field]),
                "Time over plain": ratio([(it[index][0], it[0][0]) for it in by_field]),
            }


def mean_and_least(shares: list[float]) -> str:
    return f"{percent(mean(shares))} ({min(shares) * 100:.1f})"


def ratio(pairs: list[tuple[float, float]]) -> str:
    """The sum of the first values over the sum of the second."""
    return f"{sum(a for a, _ in pairs) / sum(b for _, b in pairs):.3f}" if pairs else ""


def _keeping_margin(margins_s: tuple[float, ...]) -> str:
    kept = sum(margin_s >= TIMING_MARGIN_S - measures.SAMPLE_S for margin_s in margins_s)
    return f"{kept} of {len(margins_s)}"
