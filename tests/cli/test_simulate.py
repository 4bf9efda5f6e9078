"""`wayshare simulate`, on saved plans whose odds can be worked out on paper."""

import json
from math import exp
from pathlib import Path

import pytest

CASES = Path(__file__).parents[1] / "cases"
DAYS = 300


def simulate(command, tmp_path, case, *options):
    folder = CASES / "days" / case
    out = tmp_path / "days.json"
    status, said, complaints = command(
        "simulate", folder / "scenario.json", folder / "saved.json", *options, "--out", out
    )
    return status, said + complaints, json.loads(out.read_text("utf-8")) if out.exists() else None


def near(share, days):
    """Within three standard errors."""
    return pytest.approx(share, abs=3 * (share * (1 - share) / days) ** 0.5 + 1e-9)


@pytest.mark.parametrize(
    ("case", "absent", "late", "as_planned", "repaired"),
    [
        ("a-perfect-day", 0, 0, 1, 1),
        ("a-chain-needs-everyone", 0.2, 0, 0.8 * 0.8, 0.8 * 0.8),
        ("a-van-steps-in", 0.2, 0, 0.8 * 0.8, 1),
        ("late-for-the-deadline", 0, 10, 1 - exp(-0.5), 1 - exp(-0.5)),
        ("the-next-tram", 0, 10, 1 - exp(-0.5), 1 - exp(-1.5)),
        ("the-second-waits", 0, 10, *[1 - exp(-1.5) * (1 - exp(-1) / 2)] * 2),
    ],
)
def test_the_share_on_time_is_what_the_odds_say(command, tmp_path, case, absent, late, as_planned, repaired):
    options = "--absent", absent, "--late", late, "--days", 2000, "--repaired", DAYS
    status, _, days = simulate(command, tmp_path, case, *options)
    assert status == 0
    assert days["plan"]["as_planned"]["on_time"] == near(as_planned, 2000)
    assert days["plan"]["repaired"]["on_time"] == near(repaired, DAYS)


def test_it_tells_the_cost_who_wins_and_the_handoff_that_fails(command, tmp_path):
    _, said, days = simulate(command, tmp_path, "a-van-steps-in", "--absent", 0.2, "--late", 0, "--days", DAYS)
    plan = days["plan"]
    assert plan["repaired"]["cost"] == pytest.approx(0.64 * 0.5 + 0.32 * 22.5 + 0.04 * 34.5, abs=2)
    assert plan["repaired"]["cost_range"] == [0.5, 22.5]
    assert days["vans_only"]["repaired"] == {"on_time": 1, "on_time_range": [1, 1], "cost": 34, "cost_range": [34, 34]}
    assert plan["wins"]["vans_only"] == near(0.96, DAYS)
    assert plan["fragile_handoffs"][0]["fails"] == pytest.approx(1 - plan["as_planned"]["on_time"], abs=1e-6)
    assert "the handoff of books from Ann to Bo at kiosk H fails on" in said


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--absent", "20"], "0.2 is a fifth"),
        (["--late", "nan"], "minutes"),
        (["--days", "0"], "number of days"),
        (["--days", "5", "--repaired", "6"], "from 0 to 5"),
        (["--seed", "-1"], "seed"),
    ],
)
def test_bad_options_are_refused_and_nothing_is_written(command, tmp_path, options, words):
    status, said, days = simulate(command, tmp_path, "a-perfect-day", *options)
    assert status == 2 and words in said and days is None


def test_the_plan_of_another_scenario_is_refused(command):
    scenario = CASES / "days/late-for-the-deadline/scenario.json"
    status, _, said = command("simulate", scenario, CASES / "days/a-perfect-day/saved.json")
    assert status == 2 and "is not a valid plan" in said
