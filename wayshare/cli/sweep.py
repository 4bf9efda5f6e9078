"""`wayshare sweep`."""

import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wayshare.cli.demand import StateOption, ZonesOption, load_zones
from wayshare.cli.output import INTERRUPTED, check_writable
from wayshare.cli.progress import interruptible
from wayshare.files.rules import FORMAT_1, FORMAT_2
from wayshare.files.writing import sole_writer
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text

if TYPE_CHECKING:
    from wayshare.scenario.loader import Scenario
    from wayshare.study.rows import Row
    from wayshare.study.sweep import Run, Sweep, Value

_BEGUN_EARLIER = (
    "An earlier Wayshare began this table, and read its files or drew its trips otherwise. The sweep goes on as it "
    "began, as far as it can: for rows that are all by today's rules, name another file for --out."
)

WorkersOption = Annotated[int | None, typer.Option(min=1, help="Local processes. By default one a core.")]
SchedulerOption = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]


def check_scheduler(address: str | None) -> None:
    if address is not None:
        from wayshare.study.spreading import needs_dask

        needs_dask("--scheduler")


def parse_vary(texts: list[str]) -> dict[str, list["Value"]]:
    from wayshare.study.listing import listed
    from wayshare.study.sweep import parse_value

    vary: dict[str, list[Value]] = {}
    for text in texts:
        key, _, values = (part.strip() for part in text.partition("="))
        if not key or not values:
            raise InputError(f'--vary is "{text}". Write KEY=VALUES, such as speed_kmh=15,20,30.')
        vary.setdefault(key, []).extend(parse_value(value) for value in listed(values))
    return vary


def command(
    scenario: Annotated[Path, typer.Argument(help="A scenario file.")],
    out: Annotated[Path, typer.Option(help="The CSV file. If it holds part of this sweep, the sweep goes on.")],
    vary: Annotated[
        list[str] | None, typer.Option(metavar="KEY=VALUES", help="A setting and its values. May be repeated.")
    ] = None,
    random: Annotated[int, typer.Option(metavar="N", help="Use N random scenarios like this one.")] = 0,
    zones: ZonesOption = None,
    state: StateOption = None,
    method: Annotated[str, typer.Option(help="As for solve.")] = "auto",
    time_limit: Annotated[float, typer.Option(help="Seconds for each run.")] = 10,
    seed: Annotated[int, typer.Option(help="The first seed.")] = 0,
    iterations: Annotated[int | None, typer.Option(help="Search this long, so that a seed repeats its row.")] = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Solve a scenario for every combination of some settings, and write a row for each run."""
    from wayshare.scenario.loader import load_scenario
    from wayshare.scenario.plan_reading import former_scenario
    from wayshare.study.rows import FAILED
    from wayshare.study.sweep import make_sweep
    from wayshare.study.table import Table

    if not vary and not random:
        raise InputError("There is nothing to sweep. Give --vary KEY=VALUES, or --random N, or both.")
    check_scheduler(scheduler)
    loaded = load_scenario(scenario)
    check_writable(out, scenario, *loaded.files, *(zones or ()))

    def sweep_of(read: "Scenario") -> "Sweep":
        made = make_sweep(
            read,
            parse_vary(vary or []),
            folder=scenario.resolve().parent,
            random=random,
            method=method,
            time_limit=time_limit,
            seed=seed,
            iterations=iterations,
            zones=load_zones(zones, state, read.area),
        )
        return replace(made, has_settled_column=not _lacks_settled_column(out))

    sweep = sweep_of(loaded)

    def former() -> Iterator["Sweep"]:
        yield sweep.as_format_2()
        if then := former_scenario(partial(load_scenario, scenario), FORMAT_2):
            yield sweep_of(then).as_format_2()
        if not zones and (then := former_scenario(partial(load_scenario, scenario), FORMAT_1)):
            yield sweep.as_format_1(then.area)

    with sole_writer(out):
        table = Table(out, sweep, former)
        if table.sweep is not sweep:
            notify(_BEGUN_EARLIER)
            sweep = table.sweep
        for notice in loaded.notices:
            notify(notice)
        if table.statuses:
            notify(f"Resuming after {count_text(len(table.statuses), 'run')}.")
        runs = [run for run in sweep.runs() if run.id not in table.statuses]
        unsettled = 0
        with interruptible() as stop:
            for row in solved_rows(sweep, runs, stop, workers, scheduler):
                table.add(row)
                unsettled += row.settled is False
                notify(f"{len(table.statuses):,} of {len(sweep):,}: {_row_text(row)}")
    failures = sum(status == FAILED for status in table.statuses.values())
    print(f"{out} holds {len(table.statuses):,} of {count_text(len(sweep), 'run')}.")
    if unsettled:
        print(f"{unsettled:,} had too little time to settle, so do not compare their figures. Raise --time-limit.")
    if failures:
        print(f'{failures:,} failed: the column "error" says why.')
    if len(table.statuses) < len(sweep):
        print("Run the same command to go on.")
        raise typer.Exit(INTERRUPTED)


def _lacks_settled_column(table: Path) -> bool:
    """Whether an earlier release began it. What is wrong with the file is left for `Table` to say."""
    with suppress(OSError):
        if table.is_file():
            with table.open("rb") as file:
                head = file.readline(100_000).rstrip()
            return head.endswith(b",error,run") and not head.endswith(b",settled,error,run")
    return False


def solved_rows(
    sweep: "Sweep", runs: list["Run"], stop: threading.Event, workers: int | None, scheduler: str | None
) -> Iterator["Row"]:
    from wayshare.settings import cores
    from wayshare.study.rows import SweepWork
    from wayshare.study.spreading import spreading

    if runs:
        with spreading(stop, min(workers or cores(), len(runs)), scheduler, notify) as spread:
            yield from (row for row, _ in spread(SweepWork(sweep), runs))


def _row_text(row: "Row") -> str:
    values = [f"{key}={value}" for key, value in row.run.values.items()]
    return f"{', '.join([*values, f'seed {row.run.seed}'])}: {row.status}"


def notify(line: str) -> None:
    print(line, file=sys.stderr, flush=True)
