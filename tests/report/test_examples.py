"""Every bundled example can be solved, described and drawn."""

import threading
from types import SimpleNamespace

import pytest

import wayshare
from wayshare.problems import PROBLEMS
from wayshare.report import markup
from wayshare.report.colours import colours
from wayshare.scenario import edits
from wayshare.scenario.examples import examples
from wayshare.server import solving
from wayshare.server.solving import result_of
from wayshare.solvers.core.settling import is_rough


@pytest.mark.parametrize("example", examples(*PROBLEMS), ids=lambda example: example.file)
def test_every_example_is_solved_and_told(example):
    scenario = example.open()
    saved = edits.with_network(scenario.document, scenario.area)
    report = result_of(scenario, wayshare.solve(saved, method="heuristic", iterations=50)).report
    assert scenario.document["description"]
    if is_rough(report.plan.baseline):
        assert "no saving is quoted" in report.verdict
    else:
        assert report.presentation.together.lower() in report.verdict.lower()
    for side in report.sides:
        assert side.objective in side.figures
        for figures in (side.figures, *(itinerary.figures for itinerary in side.itineraries)):
            assert len({figure.key for figure in figures}) == len(figures)
    colour = colours(scenario.document, report.presentation, report)
    assert "<i " in markup.timeline(report.together, colour, markup.time_span(report.sides))
    assert edits.items_of(edits.emptied(scenario.document)) == []


def test_the_first_plan_has_rides_even_if_a_busy_machine_leaves_it_no_time(monkeypatch):
    monkeypatch.setattr(solving, "FIRST_PLAN_TIME", 0)
    shown = []
    stop = threading.Event()
    control = SimpleNamespace(stop=stop, warm_up=lambda _, load: load(), report=lambda x: (shown.append(x), stop.set()))
    solving.solve(control, examples("delegation")[0].open(), solving.Request())
    plan = shown[0].first.report.plan
    assert plan.cost < 0.8 * plan.baseline.cost
