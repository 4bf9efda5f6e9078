"""Getting the workers ready in the background, so that a visitor who turns to another page finds its solver warm."""

from functools import cache

from wayshare.problems import PROBLEM_PAGES
from wayshare.server.jobs import queue
from wayshare.settings import settings
from wayshare.workers.worker import Control


def _solve_example(control: Control, problem: str) -> None:
    from wayshare.scenario.examples import examples
    from wayshare.server.solving import FIRST_PLAN_TIME, Request, solve, warm_up

    for example in examples(problem)[:1]:
        scenario = example.open()
        warm_up(control, scenario)  # apart, since nobody needs a first plan while this compiles
        solve(control, scenario, Request(time_limit=FIRST_PLAN_TIME))


@cache
def prepare_workers() -> None:
    """Returns at once."""
    if settings().prepare:
        for problem in PROBLEM_PAGES:
            queue().prepare(_solve_example, problem)
