"""Any scenario or plan gives an answer or a refusal, and never a crash."""

import json
import random
from pathlib import Path

import pytest

import wayshare
from wayshare.problems import PROBLEM_PAGES
from wayshare.report.picture import markers
from wayshare.scenario.loader import read_scenario
from wayshare.server.solving import result_of
from wayshare.solvers.core.run import run

WORKED = Path(__file__).parent.parent / "cases/worked"


def _spoil(value, rng):
    """Replace or remove one value somewhere inside."""
    odd = [None, True, -1, 0, 0.5, 1e-9, 1e9, 1e300, 10**30, "", "x", "25:61", [], {}, [[]], [1], {"lat": 1, "lon": 2}]
    if not isinstance(value, dict | list) or not value or rng.random() < 0.1:
        return rng.choice(odd)
    copy = value.copy()
    key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
    if rng.random() < 0.1:
        del copy[key]
    else:
        copy[key] = _spoil(copy[key], rng)
    return copy


@pytest.mark.parametrize("problem", PROBLEM_PAGES)
def test_a_spoilt_scenario_or_plan_gives_an_answer_or_a_refusal(problem):
    rng = random.Random(1)
    outcomes = set()
    documents = [json.loads(path.read_text()) for path in sorted(WORKED.glob(f"{problem}-*.json"))]
    plans = [wayshare.solve(document).to_dict() for document in documents]
    for _ in range(150):
        document, plan = rng.choice(list(zip(documents, plans)))
        spoilt = _spoil(document, rng), _spoil(plan, rng)
        try:
            scenario = read_scenario(spoilt[0])
            report = result_of(scenario, run(scenario.problem, time_limit=0.05), alternative_seconds=0).report
            markers(scenario.document, scenario.area, report.presentation)
            outcomes.add("solved")
        except wayshare.InputError:
            outcomes.add("refused")
        try:
            wayshare.check(document, spoilt[1])
        except (wayshare.InputError, wayshare.InvalidPlan) as error:
            outcomes.add(type(error).__name__)
    assert outcomes == {"solved", "refused", "InputError", "InvalidPlan"}
