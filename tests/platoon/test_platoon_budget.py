"""However soon the time runs out, no long step begins after that, and the plan and its bound hold."""

from itertools import count

import pytest

from tests.budgets import Frozen, StopAfter, calls_after_stop
from tests.platoon.generators import platoon
from wayshare.solvers.core.run import run
from wayshare.solvers.platoon.exact import proof
from wayshare.solvers.platoon.solve import solve

# The untimed optimum of 32 is a deadlock, so both programs are needed to prove 37.
RING = platoon({"AB": 10, "BC": 1, "CD": 10, "DA": 1}, ["AD"], ["CB"], directed=True)


def test_a_stop_at_any_look_begins_no_further_program():
    steps = (proof, "untimed_program"), (proof, "possible_pairs")
    for looks in count():
        with pytest.MonkeyPatch.context() as monkeypatch:
            late = calls_after_stop(monkeypatch, stop := StopAfter(looks), *steps)
            plan = run(RING, "exact", iterations=5, stop=stop, time_limit=60)
        assert late == []
        assert plan.bound - 1e-6 <= 37 <= plan.cost
        if stop.looks_left >= 0:
            break
    assert plan.status == "optimal"


def test_without_time_to_set_up_a_program_only_the_search_runs():
    hurried, unhurried = (solve(RING, "exact", Frozen(seconds=seconds, iterations=5)) for seconds in (1e-5, 60))
    assert (hurried.status, hurried.cost, hurried.stats) == ("feasible", 37, {})
    assert unhurried.status == "optimal"
