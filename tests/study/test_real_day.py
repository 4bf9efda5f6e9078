"""The questions about real days, and the day that a visitor breaks."""

import threading

import pytest

from wayshare.report.answers import answer_html
from wayshare.report.describe import describe
from wayshare.report.relay.broken import broken_report
from wayshare.scenario.loader import read_scenario
from wayshare.server.draft import Draft
from wayshare.solvers.core.run import run
from wayshare.study.days import Odds, simulate
from wayshare.study.questions.real_day import DAY_QUESTIONS, DayInquiry
from wayshare.study.spreading import spreading

SURVIVES, MARGIN = DAY_QUESTIONS["relay"]
CHAIN = {
    "problem": "relay",
    "speed_kmh": 3.6,
    "objective": "money",
    "costs": {"per_hour": 36, "per_handoff": 0.5},
    "network": {"edges": [["A", "H", 600], ["H", "B", 600]]},
    "carriers": [
        {"id": "<b>Ann", "origin": "A", "destination": "H", "earliest": 0, "latest": 1500},
        {"id": "Bo", "origin": "H", "destination": "B", "earliest": 0, "latest": 1900, "max_detour": 0},
    ],
    "parcels": [{"id": "books", "origin": "A", "destination": "B", "earliest": 600}],
    "relay_points": [{"id": "kiosk", "at": "H"}],
}
WITH_A_VAN = CHAIN | {"vans": [{"id": "van", "depot": "H", "fixed": 10}]}


def answered(question, document, odds, **options):
    inquiry = DayInquiry(question, read_scenario(document), odds, iterations=20, **options)
    assert inquiry.answer() is None
    with spreading(threading.Event(), workers=0) as spread:
        inquiry.go_on(spread)
    assert inquiry.progress == 1
    return inquiry.answer()


def test_the_answer_has_each_side_as_planned_and_repaired():
    answer = answered(SURVIVES, WITH_A_VAN, Odds(1, 0), draws=3)
    assert answer.sentence.startswith("With relays, 0% of parcels arrive on time if nobody steps in. With repairs 100%")
    assert answer.table[1] == ("With relays", "0%", "100%", "0.50", "34.00")
    assert answer.table[3] == ("By van alone", "100%", "100%", "34.00", "34.00")
    assert "from &lt;b&gt;Ann to Bo at kiosk fails on 100% of days" in answer_html(answer)


def test_a_margin_saves_parcels_from_delays_and_none_from_absence():
    ann, bo = CHAIN["carriers"]
    books = CHAIN["parcels"][0]
    roomy = CHAIN | {"carriers": [ann, bo | {"latest": 2700}], "parcels": [books | {"earliest": 900}]}
    answer = answered(MARGIN, roomy, Odds(0, 10))
    assert answer.sentence.startswith("Up to 10 min, each minute of margin costs nothing and saves 0.0")
    assert answer.table[-1][:3] == ("15 min", "0.00", "0") and "more parcels out" in " ".join(answer.assumptions)
    assert answered(MARGIN, roomy, Odds(0.2, 0)).sentence.startswith("No margin tried saves a parcel")


def test_more_days_only_add_to_fewer():
    scenario = read_scenario(WITH_A_VAN)
    plan = run(scenario.problem, "heuristic", iterations=20)
    few, many = (simulate(scenario, plan, absent=0.3, days=days).parts["plan"] for days in (10, 130))
    assert (many.as_planned[:10], many.costs[:10]) == (few.as_planned, few.costs)


def broken(document, upsets):
    scenario = read_scenario(document)
    return broken_report(scenario, describe(scenario, run(scenario.problem, "heuristic", iterations=20)), upsets)


def test_a_parcel_that_nobody_takes_on_is_left_and_not_delivered():
    report = broken(CHAIN, {"Bo": None})
    assert report.verdict == "Bo does not come. books would be stranded. Nobody can bring books on time."
    steps = [step.text for itinerary in report.together.itineraries for step in itinerary.steps]
    assert "Leave books at kiosk." in steps and not any(text.startswith("Deliver") for text in steps)
    assert steps[-1].startswith("Not delivered.") and report.together.absent == ("Bo",)


@pytest.mark.parametrize("upsets", [{"Bo": None}, {"<b>Ann": 600}, {"<b>Ann": None, "Bo": None}])
def test_the_figures_of_a_broken_day_add_up_to_its_cost(upsets):
    report = broken(WITH_A_VAN, upsets)
    for side in report.parts:
        assert side.objective.value == pytest.approx(side.plan.cost)
    assert (
        report.together.figures[2].value == pytest.approx(report.plan.cost - 0.5) and "van steps in" in report.verdict
    )


def test_undo_takes_an_upset_back_before_an_edit_and_an_edit_takes_it_back_too():
    scenario = read_scenario(CHAIN)
    draft = Draft(scenario.document, scenario.area)
    draft.change(edited := draft.document | {"handoff_seconds": 1})
    draft.upset("Bo", None)
    draft.upset("Bo", 600)
    assert draft.broken.upsets == {"Bo": 600}
    draft.undo()
    assert not draft.broken.upsets and draft.document == edited
    draft.upset("Bo", None)
    draft.change(edited | {"carriers": edited["carriers"][:1]})
    assert not draft.broken.upsets
