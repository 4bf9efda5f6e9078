"""A relay with modes, stops, money and a van, whose plan is written out so that no solver is needed.

Ann drives from A to H and Bo walks from H to B, each on their own trip. Every stop takes a minute.
"""

import json
from dataclasses import replace

import openpyxl
import pytest

from tests.report.export.sample import export
from wayshare.report import markup
from wayshare.report.describe import describe
from wayshare.report.summary import itinerary_text, summary
from wayshare.report.view import Figure, by_key, money_text
from wayshare.scenario.loader import read_scenario
from wayshare.scenario.plan_file import read_plan

TIMES = {"seconds": {"drive": 120, "walk": 600}}
SCENARIO = {
    "problem": "relay",
    "network": {"edges": [["A", "H", 1000, TIMES], ["H", "B", 1000, TIMES]]},
    "mode": "drive",
    "service_seconds": 60,
    "objective": "money",
    "costs": {"currency": "EUR", "per_hour": 12, "per_handoff": 0.5, "co2_g_per_km": {"drive": 100}},
    "carriers": [
        {"id": "Ann", "origin": "A", "destination": "H", "capacity": 2},
        {"id": "Bo", "origin": "H", "destination": "B", "capacity": 2, "mode": "walk"},
    ],
    "parcels": [{"id": name, "origin": "A", "destination": "B"} for name in "pq"],
    "relay_points": [{"id": "Kiosk", "at": "H"}],
    "vans": [{"id": "Van", "depot": "A", "capacity": 9, "per_hour": 30, "co2_g_per_km": 200}],
}


def _route(name, path, start, seconds, *, loaded=True, back=()):
    """Two pickups, a leg, two drops; then perhaps the way `back`."""
    depart = start + 120 * loaded
    arrive = depart + seconds
    home = depart + seconds + 120 * len(back)
    stops = [{"pickup": "p", "start": start}, {"pickup": "q", "start": start + 60}]
    stops += [{"drop": "p", "start": arrive}, {"drop": "q", "start": arrive + 60}]
    legs = [{"path": list(path), "depart": depart, "arrive": arrive, "with": (["p", "q"] if loaded else [])}]
    legs += [{"path": list(back), "depart": arrive + 120, "arrive": home, "with": []}] if back else []
    return {"id": name, "legs": legs, "stops": stops * loaded}


def _part(cost, *routes):
    return {"status": "optimal", "cost": cost, "routes": list(routes)}


# At 12 an hour a minute costs 0.20. With relays: 8 stops and 2 fees. Without: Ann's 4 stops and 4 minutes of detour.
PLAN = _part(2.6, _route("Ann", "AH", 28_800, 120), _route("Bo", "HB", 29_400, 600)) | {
    "format": 2,
    "unit": "money",
    "baseline": _part(1.6, _route("Ann", "AHB", 28_800, 240, back="BH"), _route("Bo", "HB", 0, 600, loaded=False)),
    "vans_only": _part(6, _route("Van", "AHB", 28_800, 240, back="BHA")),
}


def _report(scenario=SCENARIO, **parts):
    plan = read_plan(PLAN)
    plan = replace(plan, **{key: replace(getattr(plan, key), **x) for key, x in parts.items() if key != "plan"})
    return describe(read_scenario(scenario), replace(plan, **parts.get("plan", {})))


def test_the_headline_is_one_sentence_and_its_figures_are_the_plan_s_costs():
    report = _report()
    assert (
        report.verdict == "€1.30 a parcel with relays, €0.80 without, €3.00 by van alone; no CO2, against 800 g by van."
    )
    assert [side.objective.value for side in report.parts] == pytest.approx([2.6, 1.6, 6])
    assert [by_key(side.figures)["co2"].text for side in report.parts] == ["0 g", "200 g", "800 g"]
    assert report.vans_only.absent == ("Ann", "Bo")
    said = summary(report)
    assert "By van alone" in said and "Kiosk: 2 parcels, at 08:05" in said
    assert "pay of €12.00 an hour; vans at €30.00 an hour and 200 g of CO2 a km; €0.50 a handoff" in said
    assert "European" not in said


def test_prices_are_not_compared_when_the_parts_serve_different_numbers():
    unserved = read_plan(PLAN | {"unserved": [{"id": name, "reason": "No."} for name in "pq"]}).unserved
    assert _report(vans_only={"routes": (), "unserved": unserved}).verdict == (
        "€1.30 a parcel with relays (2 of 2 delivered), €0.80 without (2 of 2), none delivered by van alone: "
        "not like for like."
    )


def test_an_itinerary_can_be_handed_to_its_carrier():
    report = _report()
    assert itinerary_text(report.together.itineraries[1]).splitlines() == [
        "Bo (carrier): detour 0 s, distance 1.00 km, pay €0.80",
        "",
        "08:10  Set out from Kiosk.",
        "08:10  Pick up p, which Ann left here (1 min).",
        "08:11  Pick up q, which Ann left here (1 min).",
        "08:12  Walk 1.00 km (10 min) to B with p and q.",
        "08:22  Deliver p (1 min).",
        "08:23  Deliver q (1 min).",
        "08:24  Arrive.",
    ]
    assert markup.time_span([report.together]) == (28_800, 30_240)
    assert markup.timeline(report.together, {"Ann": "", "Bo": ""}, (0, 1), "Bo").count("ws-halt") == 8


def test_whoever_is_worse_off_is_named():
    plan = read_plan(PLAN)
    scenario = read_scenario(SCENARIO)
    assert describe(scenario, plan).worse_off == ""
    assert (
        describe(scenario, replace(plan.baseline, baseline=plan)).worse_off
        == "Worse off with relays: Ann (detour +4 min)."
    )


def test_a_gap_is_quoted_on_the_detour():
    """Of a cost of 1,000, all but 200 is the carriers' own trips, so a bound of 970 leaves 15% open."""
    unproven = {"status": "feasible", "cost": 1000, "bound": 970, "stats": {"own_cost": 800, "least_unserved": 0}}
    unserved = read_plan(PLAN | {"unserved": [{"id": "r", "reason": "No."}]}).unserved
    assert _report(plan=unproven | {"unserved": unserved}).proof == (
        "Best found, not proven: at most 1 more parcel can be delivered, "
        "and at most another 15% of the detour can be saved."
    )
    assert _report(plan=unproven | {"bound": 800}).proof == "Best found, not proven."


def _against_vans(**keys):
    return _report(vans_only={"status": "feasible", "bound": None} | keys)


def test_a_lead_within_the_noise_is_a_tie():
    lead = _report().vans_only.plan.cost - _report().plan.cost
    assert "It is a tie with “By van alone”" in _against_vans(settled=True, noise=1.01 * lead).verdict
    assert _against_vans(settled=True, noise=0.99 * lead).verdict == _report().verdict


def test_no_saving_is_quoted_from_a_part_that_has_plainly_not_settled():
    rough = _against_vans(settled=False)
    assert "by van" not in rough.verdict
    assert rough.verdict.endswith("The search for “By van alone” had not settled, so no saving is quoted against it.")
    nearly = _against_vans(settled=False, noise=0.001)
    assert nearly.verdict == _report().verdict
    assert nearly.proof.endswith("“By van alone” had not settled, so the gain may be smaller.")


def test_a_constraint_that_was_left_out_stands_beside_the_proof():
    said = summary(_report(SCENARIO | {"left_out": {"parcels": ["skills"]}}))
    assert "Proven best. Left out of your file, so the plan may break it: skills." in said


def test_money_and_shares_in_words():
    assert [money_text(*x) for x in [(2.1, "EUR"), (-2.1, "$"), (1234, "SEK"), (-0.001, "")]] == [
        "€2.10",
        "-$2.10",
        "1,234.00 SEK",
        "0.00",
    ]
    assert Figure("x", "X", 0.3, "share").signed_change(Figure("x", "X", 0.42, "share")) == "−12 points"


def test_exports_have_the_three_parts_their_modes_and_their_stops(tmp_path):
    book = openpyxl.load_workbook(export(tmp_path, "out.xlsx", SCENARIO, PLAN))
    assert ("Total cost (EUR)", 2.6, 1.6, 6) in book["Figures"].values
    assert list(book["Relay points"].values)[1][:3] == ("Kiosk", 2, 2)
    assert book["Stops"].max_row == 1 + 8 + 4 + 4
    found = [
        x["properties"] for x in json.loads(export(tmp_path, "out.geojson", SCENARIO, PLAN).read_bytes())["features"]
    ]
    legs = {(x["side"], x["route"], x["mode"], x["metres"]) for x in found if x["layer"] == "legs"}
    assert legs >= {("plan", "Bo", "walk", 1000), ("vans_only", "Van", "drive", 2000)}
    assert [x["fullest"] for x in found if x.get("item") == "Kiosk"] == [2]
    marked = SCENARIO | {"costs": SCENARIO["costs"] | {"currency": "<hr>"}}
    page = export(tmp_path, "out.html", marked, PLAN).read_text()
    assert page.count("<div class=map>") == 3 and "1.30 &lt;hr&gt; a parcel" in page and "<hr>" not in page
