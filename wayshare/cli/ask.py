"""`wayshare ask`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from wayshare.cli.demand import StateOption, ZonesOption, load_zones
from wayshare.cli.output import INTERRUPTED, check_writable, spare_file, write_file
from wayshare.cli.progress import interruptible
from wayshare.cli.simulate import AbsentOption, LateOption
from wayshare.cli.sweep import SchedulerOption, WorkersOption, check_scheduler, notify, solved_rows
from wayshare.report.answers import Answer
from wayshare.report.summary import aligned, printable
from wayshare.solvers.core.errors import InputError


def _tell(answer: Answer) -> None:
    table = aligned(list(answer.table))
    lines = answer.question, answer.sentence, *table, *(f"  - {line}" for line in answer.assumptions), ""
    print("\n".join(map(printable, lines)), flush=True)


def command(
    scenario: Annotated[Path, typer.Argument(help="A scenario file.")],
    question: Annotated[list[str] | None, typer.Option(metavar="KEY", help="By default, all the problem's.")] = None,
    out: Annotated[Path | None, typer.Option(help="An HTML report with the answers and the scenario's plan.")] = None,
    draws: Annotated[int | None, typer.Option(metavar="N", help="Random draws for each value tried.")] = None,
    time_limit: Annotated[float | None, typer.Option(help="Seconds for each run. By default 1 to 8, by size.")] = None,
    absent: AbsentOption = 0.1,
    late: LateOption = 5,
    zones: ZonesOption = None,
    state: StateOption = None,
    seed: Annotated[int, typer.Option(help="The first seed.")] = 0,
    iterations: Annotated[int | None, typer.Option(help="Search this long, so that a seed repeats its run.")] = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Answer a planner's questions, such as how many carriers it takes to beat the vans."""
    from wayshare.report.describe import describe
    from wayshare.report.export.formats import export
    from wayshare.scenario.loader import load_scenario
    from wayshare.solvers.core.run import run
    from wayshare.study.days import Odds
    from wayshare.study.questions.asking import QUESTIONS, pose
    from wayshare.study.questions.real_day import DAY_QUESTIONS, DayInquiry
    from wayshare.study.spreading import spreading

    check_scheduler(scheduler)
    loaded = load_scenario(scenario)
    known = {each.key: each for each in QUESTIONS[loaded.problem.name]}
    about_days = {each.key: each for each in DAY_QUESTIONS.get(loaded.problem.name, ())}
    texts = {key: each.text for key, each in known.items()} | {key: each.text for key, each in about_days.items()}
    keys = list(dict.fromkeys(question or (texts if loaded.document.get("parcels") else known)))
    if unknown := [key for key in keys if key not in texts]:
        choices = (f"  {key}: {text}" for key, text in texts.items())
        raise InputError(f'A {loaded.problem.name} scenario has no question "{unknown[0]}". Give one of:', *choices)
    if out:
        check_writable(out, scenario, *loaded.files, *(zones or ()))
        if out.suffix.lower() != ".html":
            raise InputError(f'"{out}" would hold a web page. End its name in .html.')
    source = load_zones(zones, state, loaded.area)
    folder = scenario.resolve().parent
    inquiries = [
        pose(
            known[key],
            loaded,
            draws=draws,
            seconds=time_limit,
            zones=source,
            folder=folder,
            seed=seed,
            iterations=iterations,
        )
        for key in keys
        if key in known
    ]
    effort: dict[str, Any] = {"draws": draws, "seconds": time_limit, "seed": seed, "iterations": iterations}
    day_inquiries = [
        DayInquiry(about_days[key], loaded, Odds(absent, late), **effort) for key in keys if key not in known
    ]
    answers = []
    has_rows = False
    with interruptible() as stop:
        for inquiry in (inquiry for inquiry in inquiries if not stop.is_set()):
            rows = []
            runs = list(inquiry.sweep.runs())
            for row in solved_rows(inquiry.sweep, runs, stop, workers, scheduler):
                rows.append(row)
                has_rows = True
                notify(f"{inquiry.question.key}: {len(rows)} of {len(runs)}")
            rows.sort(key=lambda row: runs.index(row.run))
            answers.append(inquiry.answer(rows, in_report=True))
            _tell(inquiry.answer(rows))
        for day_inquiry in (day_inquiry for day_inquiry in day_inquiries if not stop.is_set()):
            notify(f"{day_inquiry.question.key}: solving, and playing the days")
            with spreading(stop, workers, scheduler, notify) as spread:
                day_inquiry.go_on(spread)
            if told := day_inquiry.answer():
                has_rows = True
                answers.append(told)
                _tell(told)
        interrupted = stop.is_set()
        if out:
            if interrupted and not has_rows:
                spare_file(out)
            plan = run(loaded.problem, time_limit=10 if time_limit is None else time_limit, seed=seed, stop=stop)
            write_file(out, export(loaded, replace(describe(loaded, plan), answers=tuple(answers)), "html"))
    if interrupted:
        raise typer.Exit(INTERRUPTED)
