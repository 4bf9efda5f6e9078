"""Every bundled example can be solved, described and drawn."""

import pytest

import wayshare
from wayshare.problems import PROBLEMS
from wayshare.report import markup
from wayshare.report.colours import colours
from wayshare.scenario import edits
from wayshare.scenario.examples import examples
from wayshare.server.solving import result_of


@pytest.mark.parametrize("example", examples(*PROBLEMS), ids=lambda example: example.file)
def test_every_example_is_solved_and_told(example):
    scenario = example.open()
    saved = edits.with_network(scenario.document, scenario.area)
    report = result_of(scenario, wayshare.solve(saved, method="heuristic", iterations=50)).report
    assert scenario.document["description"]
    assert report.look.together.lower() in report.verdict.lower()
    for side in report.sides:
        assert side.objective in side.figures
        for figures in (side.figures, *(itinerary.figures for itinerary in side.itineraries)):
            assert len({figure.key for figure in figures}) == len(figures)
    colour = colours(scenario.document, report.look, report)
    assert "<i " in markup.timeline(report.together, colour, markup.time_span(report.sides))
    assert edits.items_of(edits.emptied(scenario.document)) == []
