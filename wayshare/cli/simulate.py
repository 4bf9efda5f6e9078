"""`wayshare simulate`."""

import json
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from wayshare.cli.output import INTERRUPTED, check_writable, write_file
from wayshare.cli.progress import interruptible
from wayshare.cli.sweep import SchedulerOption, WorkersOption, check_scheduler, notify
from wayshare.report.summary import aligned, printable
from wayshare.solvers.core.errors import InputError, InvalidPlan

AbsentOption = Annotated[float, typer.Option(metavar="SHARE", help="The chance that a carrier does not come.")]
LateOption = Annotated[float, typer.Option(metavar="MINUTES", help="How late carriers set out, on average.")]

_WORTH_WORKERS = 10_000  # repaired days x (routes + parcels), below which other processes would only cost time
_BETWEEN_REPORTS = 5.0  # seconds


def _progress() -> Callable[[int, int], None]:
    told = time.monotonic()

    def tell(done: int, total: int) -> None:
        nonlocal told
        if time.monotonic() - told > _BETWEEN_REPORTS:
            told = time.monotonic()
            notify(f"{done / total:.0%} done. Ctrl-C keeps the days so far.")

    return tell


def command(
    scenario: Annotated[Path, typer.Argument(help="A relay scenario.")],
    plan: Annotated[Path, typer.Argument(help="A plan for it.")],
    absent: AbsentOption = 0.1,
    late: LateOption = 5,
    days: Annotated[int, typer.Option(metavar="N", help="The days to play.")] = 100,
    repaired: Annotated[int | None, typer.Option(metavar="N", help="Repair only so many of them.")] = None,
    seed: Annotated[int, typer.Option(help="The same seed gives the same days.")] = 0,
    out: Annotated[Path | None, typer.Option(help="A JSON file for the figures.")] = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Play a plan on days when carriers are late or do not come, as planned and with repairs."""
    from wayshare.scenario.loader import load_scenario
    from wayshare.scenario.plan_file import load_plan
    from wayshare.scenario.plan_reading import checked_scenario
    from wayshare.study import days_wording
    from wayshare.study.days import relay_of, simulate

    check_scheduler(scheduler)
    in_hand = load_plan(plan)
    try:
        loaded = checked_scenario(partial(load_scenario, scenario), in_hand)
    except InvalidPlan as fault:
        raise InputError(f'"{plan}" is not a valid plan for "{scenario}". {fault} Solve the scenario again.') from None
    size = len(relay_of(loaded).parcels) + len(in_hand.routes)
    if workers is None and size * (days if repaired is None else repaired) < _WORTH_WORKERS:
        workers = 0
    if out:
        check_writable(out, scenario, plan, *loaded.files)
    for notice in loaded.notices:
        notify(printable(notice))
    with interruptible() as stop:
        played = simulate(
            loaded,
            in_hand,
            absent=absent,
            late=late,
            days=days,
            repaired_days=repaired,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            stop=stop,
            on_progress=_progress(),
        )
    if out:
        write_file(out, json.dumps(played.to_dict(), indent=1, ensure_ascii=False).encode())
    notes = (f"  - {note}" for note in days_wording.notes(played))
    lines = days_wording.sentence(played), "", *aligned(days_wording.table(played)), "", *notes
    print("\n".join(map(printable, lines)))
    if stop.is_set():
        raise typer.Exit(INTERRUPTED)
