"""`wayshare solve`."""

import atexit
import gc
import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from wayshare.cli.output import check_writable, found_nothing, spare_file, write_file
from wayshare.cli.progress import watched
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.problem import Option


def parse_option(text: str) -> tuple[str, Option]:
    name, _, value = text.partition("=")
    try:
        return name.strip(), json.loads(value.lower())
    except ValueError:
        raise InputError(f'--option is "{text}". Write NAME=VALUE, with a number, true or false.') from None


def command(
    scenario: Annotated[Path, typer.Argument(help="A scenario file.")],
    method: Annotated[
        str, typer.Option(help="auto, exact, heuristic, or one of the problem's paper methods.")
    ] = "auto",
    time_limit: Annotated[float, typer.Option(help="Seconds for the plan and its baseline together.")] = 10,
    seed: Annotated[int, typer.Option(help="Seed of the search.")] = 0,
    iterations: Annotated[int | None, typer.Option(help="Search this long, so that a seed repeats its plan.")] = None,
    option: Annotated[list[str] | None, typer.Option(metavar="NAME=VALUE", help="An option of the method.")] = None,
    start: Annotated[Path | None, typer.Option(metavar="PLAN", help="Go on from as much of it as still fits.")] = None,
    out: Annotated[Path | None, typer.Option(help="Write the plan to this file.")] = None,
) -> None:
    """Solve a scenario, with and without cooperation. Ctrl-C keeps the best plan so far."""
    gc.set_threshold(50_000)  # collecting as libraries load, and again at exit, is a quarter of a short solve's time
    atexit.register(gc.freeze)
    from wayshare.report.describe import describe
    from wayshare.report.steps import currency_of
    from wayshare.report.summary import summary
    from wayshare.scenario.loader import load_scenario
    from wayshare.scenario.plan_file import load_plan
    from wayshare.scenario.plan_reading import recorded
    from wayshare.solvers.core.run import run

    options = dict(map(parse_option, option or []))
    loaded = load_scenario(scenario)
    in_hand = load_plan(start) if start else None
    if out:
        check_writable(out, scenario, *loaded.files)
    for notice in loaded.notices:
        print(notice, file=sys.stderr)
    with watched(loaded.problem.unit, currency_of(loaded)) as (stop, on_progress):
        plan = run(
            loaded.problem,
            method,
            time_limit=time_limit,
            seed=seed,
            iterations=iterations,
            options=options,
            start=in_hand,
            stop=stop,
            on_progress=on_progress,
        )
    if out:
        if stop.is_set() and found_nothing(loaded, plan):
            spare_file(out)
        write_file(out, json.dumps(recorded(loaded, plan).to_dict(), ensure_ascii=False).encode())
    print(summary(describe(loaded, plan)))
