"""What a worker does for the workbench: solve a scenario, and make everything that the page shows of the plan."""

import logging
import math
import time
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from wayshare.report import sites
from wayshare.report.colours import colours
from wayshare.report.describe import describe, warm_up_alternatives
from wayshare.report.picture import as_json, side_picture
from wayshare.report.view import Report
from wayshare.report.why import helps
from wayshare.scenario.edits import items_of
from wayshare.scenario.fields import Document
from wayshare.scenario.loader import Scenario, read_scenario
from wayshare.scenario.plan_reading import checked_scenario
from wayshare.solvers.core import run
from wayshare.solvers.core.budget import Progress
from wayshare.solvers.core.errors import InputError, InvalidPlan, NoPlanFound
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.problem import COMMON_METHODS, Option, Problem
from wayshare.solvers.core.seal import is_sealed_for
from wayshare.solvers.core.start import without_claims
from wayshare.workers.worker import Control, Deferred

FIRST_PLAN_TIME = 0.25  # seconds for the first plan of a small scenario, which is shown while the proof is sought
SMALL = 60  # items
_USUAL_SECONDS = 10.0
_USUAL_ITEMS = 400  # beyond so many, the usual time grows with the square root of their number
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Request:
    method: str = "auto"
    time_limit: float = _USUAL_SECONDS
    options: dict[str, Option] = field(default_factory=dict)


@dataclass(frozen=True)
class Result:
    """`pictures` has the JSON for the map of each of the report's sides."""

    scenario: Scenario
    report: Report
    pictures: tuple[bytes, ...]


class Update(NamedTuple):
    progress: Progress | None
    first: Result | None


def usual_seconds(document: Document) -> float:
    """The time limit for a scenario whose visitor has set none."""
    return float(round(_USUAL_SECONDS * math.sqrt(max(len(items_of(document)) / _USUAL_ITEMS, 1))))


def result_of(scenario: Scenario, plan: Plan, alternative_seconds: float = FIRST_PLAN_TIME / 2) -> Result:
    return with_pictures(scenario, describe(scenario, plan, alternative_seconds=alternative_seconds))


def with_pictures(scenario: Scenario, report: Report) -> Result:
    colour = colours(scenario.document, report.presentation, report)
    pictures = (as_json(side_picture(side, scenario.area, report.presentation, colour)) for side in report.sides)
    return Result(scenario, report, tuple(pictures))


def warm_up(control: Control, scenario: Scenario, method: str = "auto") -> None:
    control.warm_up(scenario.problem.name, partial(_load, scenario.problem, method))


def _load(problem: Problem, method: str) -> None:
    run.warm_up(problem, method)
    warm_up_alternatives(problem)


def solve(control: Control, scenario: Scenario, request: Request, start: Plan | None = None) -> Result | InputError:
    """A refusal is returned, not raised, so that the draft can tell it from a failure.

    A paper's method gets no `start`, since whoever chooses one wants to see its own plan.
    """
    if start and (start.problem != scenario.problem.name or request.method not in COMMON_METHODS):
        start = None
    try:
        run.method_options(scenario.problem, request.method, request.options)
        warm_up(control, scenario, request.method)
        return _solve(control, scenario, request, start)
    except Deferred:
        if _wants_first_plan(scenario, request, start) and not control.stop.is_set():
            _show_first_plan(control, scenario)
        raise
    except NoPlanFound:
        raise  # the scenario is sound, so it stays
    except InputError as refusal:
        return refusal


def _wants_first_plan(scenario: Scenario, request: Request, start: Plan | None) -> bool:
    """Whether a quick plan is shown meanwhile. A plan in hand for this very problem is no worse."""
    is_small = len(items_of(scenario.document)) <= SMALL
    return request.method == "auto" and is_small and not (start and is_sealed_for(scenario.problem, start))


def _show_first_plan(control: Control, scenario: Scenario) -> None:
    """It is a courtesy, so what goes wrong is left for the compiled solver to find and to say."""
    try:
        control.report(Update(None, result_of(scenario, run.first_plan(scenario.problem), alternative_seconds=0)))
    except Exception:
        _log.info("There is no plan without compiling.", exc_info=True)


def _quick_result(control: Control, scenario: Scenario, start: Plan | None) -> Result:
    problem = scenario.problem
    quick = result_of(scenario, run.run(problem, time_limit=FIRST_PLAN_TIME, start=start, stop=control.stop))
    if quick.report.why and not (quick.report.proven or control.stop.is_set()):
        with suppress(NoPlanFound):  # on a busy machine its time may have run out before the search began
            rough = result_of(scenario, run.first_plan(problem))
            return rough if helps(rough.report.together, quick.report.together) else quick
    return quick


def _solve(control: Control, scenario: Scenario, request: Request, start: Plan | None) -> Result:
    first = None
    told = 0.0
    if request.time_limit > 3 * FIRST_PLAN_TIME and _wants_first_plan(scenario, request, start):
        with suppress(NoPlanFound):  # the first-plan time may be too short
            first = _quick_result(control, scenario, start)
        if first and (first.report.proven or control.stop.is_set()):
            return first
        control.report(Update(None, first))

    def tell(progress: Progress) -> None:
        nonlocal told
        if time.monotonic() - told > 0.2:
            told = time.monotonic() if progress.cost is not None else 0.0
            control.report(Update(progress, first))

    plan = run.run(
        scenario.problem,
        request.method,
        time_limit=request.time_limit,
        options=request.options,
        start=first.report.plan if first else start,
        stop=control.stop,
        on_progress=tell,
    )
    return result_of(
        scenario, plan, FIRST_PLAN_TIME / 2 if control.stop.is_set() else min(FIRST_PLAN_TIME / 2 + plan.seconds / 5, 5)
    )


def rank_sites(control: Control, scenario: Scenario, in_hand: Plan | None, seconds: float) -> sites.Ranking:
    control.warm_up(scenario.problem.name, partial(sites.warm_up, scenario))
    return sites.rank(scenario, seconds, control.stop, in_hand=in_hand)


def choose_sites(
    control: Control, scenario: Scenario, in_hand: Plan | None, count: int, afresh: bool, most_seconds: float
) -> sites.Ranking:
    control.warm_up(scenario.problem.name, partial(sites.warm_up, scenario))
    seconds = min(sites.usual_seconds(scenario), most_seconds)
    return sites.choose(scenario, count, seconds, control.stop, afresh=afresh, in_hand=in_hand)


def admit(control: Control, scenario: Scenario, plan: Plan) -> Result | InputError:
    """Check a plan that a visitor brings. That it is best cannot be checked, so it is not said."""
    warm_up(control, scenario)
    try:
        scenario = checked_scenario(partial(read_scenario, scenario.document, area=scenario.area), plan)
        result = result_of(scenario, replace(without_claims(plan), problem=scenario.problem.name))
    except InvalidPlan as fault:
        return InputError(f"That plan does not fit this scenario. {fault} Open its own scenario first.")
    except InputError as refusal:
        return refusal
    return replace(result, report=replace(result.report, proof="Your plan: valid, but not proven best here."))
