"""From a plan to its report."""

from importlib import import_module

from wayshare.report.view import Figure, Look, Report, Side, amount_text
from wayshare.scenario.loader import Scenario
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.wording import count_text, length_text

_WIDEST_QUOTED_RATIO = 1.25  # a bound further below the cost says little of the plan, so it is not quoted


def look_of(problem: str) -> Look:
    look: Look = import_module(f"wayshare.report.{problem}").LOOK
    return look


def describe(scenario: Scenario, plan: Plan, *, alternative_seconds: float = 0.0) -> Report:
    """Given `alternative_seconds`, the problem's other ways of making the same trips are solved too."""
    module = import_module(f"wayshare.report.{scenario.problem.name}")
    assert plan.baseline, "a checked plan has a baseline"
    together, apart = module.side(scenario, plan, False), module.side(scenario, plan.baseline, True)
    alternatives = (
        module.alternatives(scenario, plan, alternative_seconds)
        if alternative_seconds and hasattr(module, "alternatives")
        else ()
    )
    return Report(
        look=module.LOOK,
        together=together,
        apart=apart,
        alternatives=tuple(alternatives),
        verdict=_verdict(module.LOOK, together, apart),
        proof=together.proof or _proof(module.LOOK, plan, plan.baseline),
    )


def gain(ours: Figure, theirs: Figure) -> float:
    """By how much one figure is better than another; 0 if they differ by rounding alone, or neither is better."""
    change = {"less": -1, "more": 1, "neither": 0}[ours.better] * (ours.value - theirs.value)
    return change if abs(change) > 1e-6 + 1e-9 * abs(ours.value) else 0.0


def _verdict(look: Look, together: Side, apart: Side) -> str:
    """If one side serves more, that comes first: its cost is then no like-for-like saving."""
    ours, theirs = together.objective, apart.objective
    extra = apart.plan.unserved_count - together.plan.unserved_count
    if extra and ours.unit != "money":
        more = count_text(abs(extra), f"{'more' if extra > 0 else 'fewer'} {look.cargo}")
        verb = "is" if abs(extra) == 1 else "are"
        return f"{look.together}, {more} {verb} delivered, so the distances are not like for like."
    better = gain(ours, theirs)
    if better > 0:
        share = f" ({amount_text(better / theirs.value, 'share')})" if theirs.value > 0 else ""
        way = "falls" if ours.better == "less" else "rises"
        return f"{look.together}, the {ours.label.lower()} {way} by {amount_text(better, ours.unit)}{share}."
    if better < 0 and ours.unit == "metres":
        cause = "keeping to the rules" if together.plan.status == "optimal" else "this plan"
        return f"{look.together}, {cause} adds {length_text(-better)} to the {ours.label.lower()}."
    saved = gain(*(Figure("cost", "Cost", side.plan.cost) for side in (together, apart)))
    if better == 0 and saved > 0 and ours.unit != "money":
        return f"{look.together}, the {ours.label.lower()} is the same, and {length_text(saved)} is saved in all."
    return look.no_gain if together.plan.status == "optimal" else "No gain from cooperation was found."


def _proof(look: Look, plan: Plan, baseline: Plan) -> str:
    if plan.status == "optimal":
        but = f" The plan {look.apart.lower()} is not proven, so the gain may be smaller."
        return "Proven best." + ("" if baseline.status == "optimal" else but)
    if plan.bound is None or not plan.cost / _WIDEST_QUOTED_RATIO < plan.bound <= plan.cost * (1 - 5e-4):
        return "Best found, not proven."
    gap = amount_text(plan.cost / plan.bound - 1, "share")
    return f"Best found, not proven: at most {gap} above the least cost for serving as much."
