"""Why cooperation does not help, and what would change that. Each problem has a module here, with a function `why`.

Nothing is solved again. Each looks, by shortest paths alone, for the simplest way in which two could cooperate. If that
would pay, it names every limit in its way; if not, it says how near it comes. `sentences.py` has the words.
"""

from importlib import import_module

from wayshare.report.view import Figure, Side, gain
from wayshare.scenario.loader import Scenario
from wayshare.solvers.core.settling import is_rough


def helps(ours: Side, theirs: Side) -> bool:
    """Whether one side is better than another: in what it serves, in its objective, in its cost or in its trucks."""
    more = theirs.plan.unserved_count - ours.plan.unserved_count
    if more and ours.serves_first:
        return more > 0
    costs = (Figure("cost", "Cost", side.plan.cost) for side in (ours, theirs))
    fewer_trucks = ours.figures[0].key == "trucks" and gain(ours.figures[0], theirs.figures[0]) > 0
    return gain(ours.objective, theirs.objective) > 0 or (ours.serves_first and gain(*costs) > 0) or fewer_trucks


def why_no_gain(scenario: Scenario, together: Side, apart: Side) -> str:
    """Empty if cooperation helps. A search that has not settled tells nothing about the scenario."""
    if helps(together, apart):
        return ""
    if is_rough(together.plan):
        return "The search had too little time to tell whether cooperation helps here. Give it more."
    return str(import_module(f"wayshare.report.why.{scenario.problem.name}").why(scenario, together))
