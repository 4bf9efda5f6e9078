"""Briefs whose right verdict works out on paper.

The street runs from the depot A through H to B, and each half takes 100 s. A van costs a cent a second, so its round
trip to B costs 4.00.
"""

import json
import re
import threading
from dataclasses import replace

import pytest

from tests.study.scenarios import TOWN
from wayshare.report.brief.page import brief_html
from wayshare.scenario.loader import read_scenario
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.plan import Unserved
from wayshare.study.brief.judging import Standing, leaders
from wayshare.study.brief.making import Briefing, make_brief
from wayshare.study.brief.schemes import SCHEMES
from wayshare.study.spreading import spreading
from wayshare.study.sweep import settled_run


def street(**seconds):
    return {"edges": [[a, b, 1000, {"seconds": {"drive": 100} | seconds}] for a, b in ("AH", "HB")]}


def person(name, origin, destination, fixed):
    return {"id": name, "origin": origin, "destination": destination, "max_detour_seconds": 0, "fixed": fixed}


VAN = {"id": "Van", "depot": "A", "per_hour": 36, "capacity": 9}
DAY = {
    "problem": "relay",
    "network": street(),
    "mode": "drive",
    "objective": "money",
    "costs": {"currency": "EUR", "per_hour": 18},
    "service_seconds": 0,
    "vans": [VAN],
    "carriers": [person("Ann", "A", "B", fixed=5)],
    "parcels": [{"id": "Box", "origin": "A", "destination": "B"}],
    "relay_points": [{"id": "Kiosk", "at": "H", "fixed": 1}],
}


def brief_of(changes=None, **options):
    return make_brief(
        read_scenario(DAY | (changes or {})),
        **{"draws": 1, "workers": 0, "time_limit": 20, "iterations": 60, "absent": 0, "late": 0} | options,
    )


def leading(brief):
    return [heading.title for heading in brief.headings if heading.leads]


def row(brief, label):
    cells = next(row.cells for row in brief.rows if row.label == label)
    return {heading.title: cell.text for heading, cell in zip(brief.headings, cells)}


def turns(brief, title):
    return next(panel.turns for panel in brief.panels if panel.title == title)


def test_the_vans_win_until_their_hour_costs_as_much_as_the_crowd_asks():
    brief = brief_of({"relay_points": [{"id": "Kiosk", "at": "H", "fixed": 9}]})
    assert leading(brief) == ["Vans to the door"]
    assert brief.verdict[0] == "The cheapest way to deliver this parcel is by vans to the door: €4.00 a parcel."
    assert "saves nothing" in brief.verdict[1]
    assert turns(brief, "A van, an hour") == pytest.approx([45], abs=0.2)  # 400 s for Ann's 5.00
    assert turns(brief, "A fee for taking part") == pytest.approx([4], abs=0.05)
    assert turns(brief, "A locker's rent, a day") == ()


def test_the_crowd_wins():
    brief = brief_of({"carriers": [person("Ann", "A", "B", fixed=3)], "willing_percent": 5})
    assert leading(brief) == ["The crowd"]
    assert "€3.00 a parcel, 25% less than the €4.00 of vans to the door" in brief.verdict[0]
    assert row(brief, "They earn")["The crowd"] == "€3.00 each"
    assert "of 1 willing, 20 asked" in brief_html(brief)


def test_a_bus_wins_if_its_fare_and_the_rent_are_less_than_the_van():
    points = [{"id": "Depot locker", "at": "A", "fixed": 0}, {"id": "Kiosk", "at": "H", "fixed": 1}]
    bus = {"id": "Bus", "calls_at": ["Depot locker", "Kiosk"], "runs": [[0, 60]], "per_parcel": 0.25}
    brief = brief_of({"carriers": [person("Bo", "H", "B", fixed=0.5)], "relay_points": points, "lines": [bus]})
    assert leading(brief) == ["Buses and trams"]
    assert row(brief, "Cost of a parcel")["Buses and trams"] == "€1.75"
    assert row(brief, "On a bus or tram")["Buses and trams"] == "1 parcel"
    assert len(brief.sketch.carried) == 2


def test_the_relays_win_until_the_rent_eats_their_gain():
    carriers = [person("Ann", "A", "H", fixed=0.5), person("Bo", "H", "B", fixed=0.5)]
    brief = brief_of({"carriers": carriers, "relay_points": [{"id": "Kiosk", "at": "H", "fixed": 1.5}]})
    assert leading(brief) == ["The crowd with relays"]
    assert list(row(brief, "Cost of a parcel").values()) == ["€4.00", "€4.00", "€4.00", "€2.50"]
    assert turns(brief, "A locker's rent, a day") == pytest.approx([3], abs=0.1)


def test_the_verdict_rests_on_the_cost_with_repairs():
    """On paper Ann saves 1.00. She is absent on half the days, and the van then goes for 4.00."""
    ann = {"carriers": [person("Ann", "A", "B", fixed=3)]}
    brief = brief_of(ann, absent=0.5)
    assert float(row(brief, "Cost of a parcel")["The crowd"][1:]) == pytest.approx(3.5, abs=0.11)
    assert row(brief, "On a real day")["The crowd"] == "100% on time" and "if nobody steps in" in brief_html(brief)
    assert turns(brief, "A fee for taking part") == pytest.approx([4], abs=0.1)


def test_relays_that_win_on_paper_lose_on_real_days():
    """Together they ask 3.50. But if Ann comes and Bo does not, she is paid, and the van goes all the same."""
    carriers = [person("Ann", "A", "H", fixed=1.75), person("Bo", "H", "B", fixed=1.75) | {"earliest": 600}]
    chain = {"carriers": carriers, "relay_points": [{"id": "Kiosk", "at": "H", "fixed": 0}]}
    assert leading(brief_of(chain)) == ["The crowd with relays"]
    brief = brief_of(chain, absent=0.5)
    assert leading(brief) == ["Vans to the door"] and "more than vans to the door" in brief.verdict[1]


def test_lockers_win_where_people_walk_far_enough_and_their_trips_are_shown():
    parcels = [{"id": name, "origin": "A", "destination": "B", "delivery_seconds": 100} for name in "pq"]
    brief = brief_of({"parcels": parcels, "carriers": [person("Ann", "A", "B", fixed=9)]}, walk=1000)
    assert leading(brief) == ["Vans to lockers"]
    costs = row(brief, "Cost of a parcel")
    assert (costs["Vans to the door"], costs["Vans to lockers"]) == (
        "€3.00",
        "€1.50",
    )  # 2.00 to H and back, and the rent
    assert row(brief, "Recipients' own trips")["Vans to lockers"] == "2 walks"


def test_a_cargo_bike_at_half_the_speed_and_half_the_rate_ties_with_the_van():
    bike = {"id": "Bike", "depot": "A", "mode": "bike", "per_hour": 18}
    brief = brief_of({"network": street(bike=200), "vans": [VAN, bike]})
    assert leading(brief) == ["Vans to the door", "Cargo bikes"]
    assert "a tie between vans to the door and cargo bikes" in brief.verdict[0]


@pytest.mark.parametrize(("cost", "delivered", "expected"), [(9.8, 5, [0, 3]), (9.7, 5, [3]), (5, 4, [0])])
def test_a_lead_within_the_noise_is_a_tie_and_delivering_less_is_no_lead(cost, delivered, expected):
    vans = Standing(cost=10, noise=0.2, delivered=5, is_used=True)
    standings = {SCHEMES[0]: vans, SCHEMES[3]: replace(vans, cost=cost, delivered=delivered)}
    assert leaders(standings) == [SCHEMES[number] for number in expected]


def test_what_a_bare_scenario_lacks_is_marked_as_our_default_and_a_stopped_brief_goes_on():
    briefing = Briefing(
        read_scenario(TOWN | {"carriers": [], "speed_kmh": 20}),
        draws=2,
        iterations=5,
        time_limit=0.05,
        absent=0,
        late=0,
    )
    stop = threading.Event()
    with spreading(stop, workers=0) as spread:
        briefing.go_on(spread, lambda done, _: done == 3 and stop.set())
        assert "unfinished: it rests on 3 of" in briefing.brief().cautions[0]
        stop.clear()
        briefing.go_on(spread)
    brief = briefing.brief()
    assert not [caution for caution in brief.cautions if "unfinished" in caution or "failed" in caution]
    assert [premise.label for premise in brief.premises if premise.is_own] == ["Parcels", "A real day", "Speed"]
    assert "Cargo bikes are left out" in brief.method and len(brief.panels) == 8


def test_a_users_words_stay_text_and_the_page_asks_for_nothing():
    changes = {"title": "<script>x</script> $title", "costs": {"currency": "<b>"}}
    stop = threading.Event()
    page = brief_html(brief_of(changes, stop=stop, on_progress=lambda done, _: done and stop.set()))
    assert "&lt;script&gt;x&lt;/script&gt; $title" in page and "4.00 &lt;b&gt;" in page
    assert not re.search("<script|src=|href=|url\\(", page)


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [({"parcels": []}, {}, "no parcels"), ({}, {"draws": 0}, "draws is 0"), ({}, {"walk": -1}, "walk to a locker")],
)
def test_what_cannot_be_compared_is_refused(changes, options, words):
    with pytest.raises(InputError, match=words):
        brief_of(changes, **options)


@pytest.mark.slow
def test_the_command_writes_the_brief_and_shows_its_progress(command, tmp_path):
    (tmp_path / "day.json").write_text(json.dumps(DAY))
    options = "--workers", "1", "--iterations", "5", "--draws", "2", "--late", "0"
    code, said, progress = command("brief", tmp_path / "day.json", "--out", tmp_path / "brief.html", *options)
    assert code == 0 and said.startswith("The cheapest way")
    assert re.search(r"(\d+) of \1 runs", progress)
    assert "Over all days drawn" in (tmp_path / "brief.html").read_text("utf-8")
    assert command("brief", tmp_path / "day.json", "--out", tmp_path / "brief.pdf")[0] == 2


def test_a_run_that_ends_before_it_has_a_plan_gets_more_time_and_is_never_a_price_of_nothing(monkeypatch):
    def run(problem, method, seconds, longest, **options):
        plan = settled_run(problem, method, 20, 0, **options)
        nothing = {"routes": (), "unserved": (Unserved("Box", ""),), "cost": 0, "settled": False, "noise": None}
        return plan if seconds >= needed else replace(plan, **nothing, seconds=seconds)

    monkeypatch.setattr("wayshare.study.brief.runs.settled_run", run)
    needed = 7
    stop = threading.Event()
    brief = brief_of(time_limit=1, stop=stop, on_progress=lambda done, _: done and stop.set())
    assert row(brief, "Cost of a parcel") == {"Vans to the door": "€4.00"} and not brief.panels
    needed = 100
    with pytest.raises(InputError, match="had no plan yet"):
        brief_of(time_limit=1)


def test_of_a_great_many_sites_those_near_the_doors_are_weighed():
    sites = [{"id": f"Shop {number}", "at": "0-0"} for number in range(120)]
    briefing = Briefing(read_scenario(TOWN | {"relay_points": [{"id": "Next door", "at": "5-4"}, *sites]}))
    kept = briefing.basis.case.document["relay_points"]
    assert (len(kept), kept[0]["id"]) == (100, "Next door")
