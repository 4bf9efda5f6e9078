"""From a plan to its report."""

from dataclasses import replace
from importlib import import_module

from wayshare.report.assumptions import assumptions
from wayshare.report.transit import timetable_credit
from wayshare.report.verdict import left_out, money_verdict, proof, verdict, worse_off
from wayshare.report.view import Presentation, Report, Side
from wayshare.report.why import why_no_gain
from wayshare.scenario.loader import Scenario
from wayshare.scenario.page_words import PageWords, page_words
from wayshare.scenario.plan_reading import recorded
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.problem import Problem


def look_of(problem: str) -> Presentation:
    presentation: Presentation = import_module(f"wayshare.report.{problem}").PRESENTATION
    return presentation


def warm_up_alternatives(problem: Problem) -> None:
    """Compile what the problem's other ways of making the same trips need beyond its own solver."""
    if warm_up := getattr(import_module(f"wayshare.report.{problem.name}"), "warm_up_alternatives", None):
        warm_up()


def describe(scenario: Scenario, plan: Plan, *, alternative_seconds: float = 0.0) -> Report:
    """Given `alternative_seconds`, the problem's other ways of making the same trips are solved too."""
    plan = recorded(scenario, plan)
    problem = scenario.problem
    module = import_module(f"wayshare.report.{problem.name}")
    presentation = look_of(problem.name)
    assert plan.baseline, "a checked plan has a baseline"
    words = page_words(scenario.document, scenario.area)
    together = _finished(problem, words, module.side(scenario, plan, False))
    apart = _finished(problem, words, module.side(scenario, plan.baseline, True))
    vans_only = None
    if plan.vans_only:
        vans_only = replace(
            _finished(problem, words, module.side(scenario, plan.vans_only, True)), title="By van alone"
        )
    solves_more = alternative_seconds and hasattr(module, "alternatives")
    alternatives = module.alternatives(scenario, plan, alternative_seconds) if solves_more else ()
    return Report(
        presentation=presentation,
        together=together,
        apart=apart,
        vans_only=vans_only,
        alternatives=tuple(_finished(problem, words, side) for side in alternatives),
        verdict=money_verdict(together, apart, vans_only)
        if problem.unit == "money"
        else verdict(presentation, together, apart, problem.unit),
        why=why_no_gain(scenario, together, apart),
        proof=proof(presentation, together, apart, vans_only),
        left_out=left_out(scenario.left_out),
        worse_off=worse_off(together, apart),
        assumptions=assumptions(scenario.document),
        credit=timetable_credit(scenario.document),
    )


def _finished(problem: Problem, words: PageWords, side: Side) -> Side:
    """With its reasons in the page's words, and a mode for each line along the streets."""
    side = replace(side, reasons={entry.id: words(entry.reason) for entry in side.plan.unserved})
    if not problem.mode:
        return side
    lines = (x if x.points else replace(x, mode=x.mode or problem.mode_of(x.route)) for x in side.lines)
    return replace(side, lines=tuple(lines))
