"""`wayshare brief`."""

import time
from pathlib import Path
from typing import Annotated

import typer

from wayshare.cli.demand import StateOption, ZonesOption, load_zones
from wayshare.cli.output import INTERRUPTED, check_writable, write_file
from wayshare.cli.progress import interruptible
from wayshare.cli.simulate import AbsentOption, LateOption
from wayshare.cli.sweep import SchedulerOption, WorkersOption, check_scheduler, notify
from wayshare.report.summary import printable
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import duration_text


def command(
    scenario: Annotated[Path, typer.Argument(help="A relay scenario.")],
    out: Annotated[Path, typer.Option(help="The HTML file. It prints on two A4 pages, and opens with no internet.")],
    draws: Annotated[
        int | None, typer.Option(metavar="N", help="Its own day and others like it. By default 3.")
    ] = None,
    time_limit: Annotated[
        float | None, typer.Option(help="Seconds for the vans' search; others in proportion. By default 1 to 6.")
    ] = None,
    walk: Annotated[float | None, typer.Option(metavar="METRES", help="The furthest walk to a locker: 500.")] = None,
    absent: AbsentOption = 0.1,
    late: LateOption = 5,
    zones: ZonesOption = None,
    state: StateOption = None,
    seed: Annotated[int, typer.Option(help="Seed of the draws and the searches.")] = 0,
    iterations: Annotated[int | None, typer.Option(help="Search this long, so that a seed repeats its brief.")] = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Compare vans, lockers, cargo bikes and the crowd on a scenario's parcels, in two pages with a verdict."""
    from wayshare.report.brief.page import brief_html
    from wayshare.scenario.loader import load_scenario
    from wayshare.study.brief.making import make_brief

    check_scheduler(scheduler)
    loaded = load_scenario(scenario)
    check_writable(out, scenario, *loaded.files, *(zones or ()))
    if out.suffix.lower() != ".html":
        raise InputError(f'"{out}" would hold a web page. End its name in .html.')
    for notice in loaded.notices:
        notify(printable(notice))
    began = time.monotonic()
    with interruptible() as stop:
        brief = make_brief(
            loaded,
            draws=draws,
            time_limit=time_limit,
            walk=walk,
            absent=absent,
            late=late,
            seed=seed,
            iterations=iterations,
            zones=load_zones(zones, state, loaded.area),
            folder=scenario.resolve().parent,
            workers=workers,
            scheduler=scheduler,
            stop=stop,
            on_progress=lambda done, runs: notify(f"{done} of {runs} runs, {duration_text(time.monotonic() - began)}"),
            notify=notify,
        )
    if stop.is_set() and out.is_file():
        notify(f'The brief is unfinished, so "{out}" is left as it is.')
    else:
        write_file(out, brief_html(brief).encode())
    print("\n".join(map(printable, (*brief.verdict, *brief.cautions))))
    if stop.is_set():
        raise typer.Exit(INTERRUPTED)
