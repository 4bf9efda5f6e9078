"""Questions are answered from their rows in a true sentence, also when the answer is no."""

import json
import subprocess
import sys
import threading

import pytest

from tests.study.scenarios import GRID, TOWN
from wayshare.problems import PROBLEMS
from wayshare.report.answers import answer_html
from wayshare.roads.sources import open_network
from wayshare.scenario.demand.drawing import fresh_scenario
from wayshare.scenario.loader import read_scenario
from wayshare.solvers.core import run as solving
from wayshare.solvers.core.plan import Plan
from wayshare.study.questions.asking import QUESTIONS, pose
from wayshare.study.rows import Row

CARRIERS, _, HANDOFF = QUESTIONS["relay"]
MEETING = {"problem": "confluence", "network": GRID, "travellers": [{"id": "Ann", "origin": "0-0"}]}


def answered(question, document, figures, rows=None):
    """From made-up rows over two draws. `figures(value, seed)` gives those of one."""
    inquiry = pose(question, read_scenario(document), draws=2)
    made = [Row(run, "feasible", **figures(*run.values.values(), run.seed)) for run in inquiry.sweep.runs()]
    return inquiry.answer(made[:rows])


def against_vans(cost):
    fixed = {"unserved": 0, "cargo": 20, "vans_only_cost": 100, "vans_only_unserved": 0, "vans_only_co2_kg": 10}
    return lambda value, seed: fixed | {"cost": cost(value, seed), "co2_kg": 6}


def test_the_first_number_that_beats_the_vans_is_told_with_its_spread():
    answer = answered(CARRIERS, TOWN, against_vans(lambda carriers, seed: 100 - carriers * (0.6 + 0.2 * seed)))
    assert answer.sentence == (
        "It takes 10 carriers: 7% cheaper than by van alone (6% to 8% over 2 draws). "
        "That is €4.65 a parcel against €5.00, and 40% less CO2. With 40 carriers it is 28%."
    )
    assert answer.chart.labels[answer.chart.answer] == "10"
    assert all(words in " ".join(answer.assumptions) for words in ("invented", "has no vans", "no facts about"))


def test_no_number_may_do_and_a_half_done_answer_says_so():
    figures = against_vans(lambda carriers, seed: 100 - carriers / 20)
    assert answered(CARRIERS, TOWN, figures).sentence.startswith(
        "No number tried does. With 40 carriers, the best of them, it is 2% cheaper than by van alone "
        "(in each of 2 draws), short of 5%."
    )
    assert answered(CARRIERS, TOWN, figures, rows=3).sentence.startswith("So far, after 3 of 10 runs.")
    assert "No run" in answer_html(answered(CARRIERS, TOWN, figures, rows=0))


def test_for_the_same_parcels_the_best_plan_by_van_counts_in_every_run():
    town = TOWN | {"parcels": [{"id": f"p{n}", "origin": "0-1", "destination": "5-4"} for n in range(20)]}

    def figures(carriers, seed):
        return against_vans(lambda *_: 80)(carriers, seed) | {
            "vans_only_cost": 80 if (carriers, seed) == (5, 1) else 99
        }

    assert answered(CARRIERS, town, figures).sentence.startswith("No number tried does.")


def test_a_handoff_is_worth_what_it_saves_when_it_is_free():
    def figures(fee, seed):
        saved = {"cost": 100 if fee > 0.5 else 96 - 4 * seed, "baseline_cost": 100}
        return saved | {"handoffs": 10, "unserved": 0, "baseline_unserved": 0}

    assert answered(HANDOFF, TOWN, figures).sentence == (
        "A handoff saves €0.60 (€0.40 to €0.80 over 2 draws). At no fee, 10 are made in a draw and they save 6% of "
        "the cost. At a fee of €0.80 they save less than 1%."
    )
    assert answered(HANDOFF, TOWN, lambda *run: figures(*run) | {"handoffs": 0}).sentence.startswith("Nothing")


def test_enough_is_where_most_of_the_gain_has_come():
    def figures(seats, seed):
        return {"cost": 100 - 10 * min(seats, 4), "baseline_cost": 100, "unserved": 0, "baseline_unserved": 0}

    assert answered(QUESTIONS["confluence"][1], MEETING, figures).sentence.startswith("Most of the gain comes with 4")


@pytest.mark.parametrize("mode", [{}, {"mode": "bike"}])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_question_makes_sound_scenarios_within_a_hosts_limits(problem, mode):
    area = open_network(GRID, None)
    scenario = read_scenario(fresh_scenario({"problem": problem, **mode}, area, 0), area=area)
    for question in QUESTIONS[problem]:
        sweep = pose(question, scenario, most_runs=3, most_seconds=0.5).sweep
        assert len({json.dumps(sweep.scenario(run).document) for run in sweep.runs()}) == 3
        assert sweep.time_limit == 0.5


@pytest.mark.slow
def test_the_command_answers_and_writes_the_report(tmp_path):
    (tmp_path / "town.json").write_text(json.dumps(TOWN | {"costs": {"currency": "<i>", "per_hour": 5}}))
    options = ["--question", "carriers", "--draws", "1", "--iterations", "20", "--workers", "1", "--out", "report.html"]
    command = [sys.executable, "-m", "wayshare", "ask", "town.json", *options]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, cwd=tmp_path)
    assert done.returncode == 0 and "cheaper than by van alone (in 1 draw)" in done.stdout, done.stderr
    report = (tmp_path / "report.html").read_text("utf-8")
    assert "cheaper than by van alone (in 1 draw)" in report and "The trips are invented" in report
    assert "5.00 &lt;i&gt;" in report and "5.00 <i>" not in report


def test_a_run_that_lacked_time_is_left_out_and_only_then_may_time_help():
    def figures(seats, seed):
        fixed = {"baseline_cost": 100, "unserved": 0, "baseline_unserved": 0}
        return fixed | {"cost": 100 if seed else 60, "settled": not seed}

    answer = answered(QUESTIONS["confluence"][1], MEETING, figures)
    assert "40% cheaper than going alone (in 1 draw)" in answer.sentence
    assert answer.assumptions[-1] == "Left out: 5 runs whose search had not settled. More time may help."
    depot = {"problem": "trucks", "network": GRID, "depot": "0-0", "loads": []}
    short = answered(QUESTIONS["trucks"][1], depot, lambda hours, _: {"unserved": hours < 2, "routes": 3})
    assert short.assumptions[-1] == "Left out: 2 runs that served too little to be compared."


def test_a_run_that_lacked_time_goes_on_from_its_plan(monkeypatch):
    calls = []

    def run(problem, method, *, time_limit, start=None, **_):
        calls.append((time_limit, start and start.cost))
        return Plan(status="feasible", cost=time_limit, routes=(), settled=time_limit > 3)

    monkeypatch.setattr(solving, "run", run)
    sweep = pose(QUESTIONS["confluence"][1], read_scenario(MEETING), seconds=1).sweep
    first = next(sweep.runs())
    assert sweep.solve(sweep.scenario(first), first, threading.Event()).settled
    assert calls == [(1, None), (2, 1), (4, 2)]


@pytest.mark.parametrize(
    ("gains", "opening"),
    [
        ((0.6, 0.3), "It takes 10 to 20 carriers, by the draw. With 20 carriers it is 9% cheaper"),
        ((0.6, 0.1), "It takes 10 carriers or more: in 1 of 2 draws no number tried did. With 20 carriers it is 7%"),
    ],
)
def test_where_the_draws_disagree_the_answer_is_a_range(gains, opening):
    answer = answered(CARRIERS, TOWN, against_vans(lambda carriers, seed: 100 - carriers * gains[seed]))
    assert answer.sentence.startswith(opening)


def test_a_report_that_prices_the_vans_gets_no_second_price_from_an_answer():
    town = TOWN | {"objective": "money", "vans": [{"id": "Van", "depot": "0-0"}]}
    inquiry = pose(CARRIERS, read_scenario(town), draws=1)
    rows = [Row(run, "feasible", **against_vans(lambda *_: 80)(0, 0)) for run in inquiry.sweep.runs()]
    assert "5.00" in inquiry.answer(rows).sentence
    assert "(in 1 draw). That is 40% less CO2." in inquiry.answer(rows, in_report=True).sentence
