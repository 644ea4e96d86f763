"""Plans each field of some GeoJSON files, checks the plans by independent geometry, and prints tables.

The exit code is 1 if a plan was refused or is not valid. docs/benchmarks.md gives the method.
"""

import argparse
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from shapely.errors import ShapelyError

from .arducopter import check_simulator
from .fields import Field, read_fields
from .flown import flown
from .program import Program
from .trials import Row, Trials

Trial = Callable[[list[Field]], Iterator[Row]]

TITLES = {
    "defaults": "Surveys with the default settings",
    "loss": "One of three UAVs is lost",
    "race": "Length and turns",
    "patterns": "Patterns",
    "flown": "Flown on ArduCopter's simulator",
}
PLANNED_TABLES = ["defaults", "loss", "race", "patterns"]


def count(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FIELDS.geojson", help="each file gets its own rows")
    add("--uavs", nargs="+", type=count, default=[1, 3, 8], metavar="N", help="fleet sizes; 1 3 8 by default")
    add("--every", type=count, default=1, metavar="N", help="take every Nth field of each file")
    add("--program", default="field-coverage", metavar="PATH", help="by default, the one on the PATH")
    tables = parser.add_mutually_exclusive_group()
    tables.add_argument("--tables", nargs="+", choices=PLANNED_TABLES, default=PLANNED_TABLES)
    tables.add_argument("--fly", type=Path, metavar="ARDUCOPTER", help="fly on this simulator instead")
    return parser


def print_table(title: str, trial: Trial, suites: list[tuple[str, list[Field]]]) -> None:
    print(f"## {title}\n")
    rows = ({"Fields": label, **row} for label, fields in suites for row in trial(fields))
    for index, row in enumerate(rows):
        if index == 0:
            print(f"| {' | '.join(row)} |\n{'|---' * len(row)}|")
        print(f"| {' | '.join(row.values())} |", flush=True)
    print()


def read_suite(path: Path, every: int) -> tuple[str, list[Field]]:
    try:
        fields = read_fields(path)[::every]
    except (OSError, ValueError, LookupError, TypeError, AttributeError, ShapelyError) as error:
        raise ValueError(f"{path} cannot be read as GeoJSON fields: {error}") from None
    mean_ha = sum(field.ground.area for field in fields) / len(fields) / 10_000
    return f"{path.stem}, {mean_ha:.1f} ha", fields


def main() -> int:
    parser = make_parser()
    options = parser.parse_args()
    program = shutil.which(options.program)
    if program is None:
        parser.error(
            f"{options.program} is not there: run `cargo install --locked --path .`, or give --program"
        )
    try:
        suites = [read_suite(path, options.every) for path in options.files]
        if options.fly:
            check_simulator(options.fly.resolve())
    except ValueError as error:
        parser.error(str(error))
    with tempfile.TemporaryDirectory() as scratch:
        trials = Trials(Program(Path(program), Path(scratch)), options.uavs)
        if options.fly:
            print_table(TITLES["flown"], partial(flown, trials, options.fly.resolve()), suites)
        else:
            for name in options.tables:
                print_table(TITLES[name], getattr(trials, name), suites)
    return int(trials.faults > 0)


if __name__ == "__main__":
    sys.exit(main())
