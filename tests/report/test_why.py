"""Where cooperation does not help, the report says why, and its remedy works."""

import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from tests.confluence.generators import random_problem as random_confluence
from tests.platoon.generators import random_platoon
from tests.relay.awkward import awkward_problem
from tests.trucks.generators import random_problem as random_trucks
from wayshare.files.rules import TODAY
from wayshare.report.describe import describe
from wayshare.report.summary import summary
from wayshare.scenario.demand.drawing import fresh_scenario
from wayshare.scenario.examples import examples
from wayshare.scenario.loader import read_scenario
from wayshare.solvers.core.run import run
from wayshare.solvers.relay.problem import RelayPoint


def trip(name, ends, **keys):
    return {"id": name, "origin": ends[0], "destination": ends[1], **keys}


def scenario(problem, roads, **keys):
    """Junctions are letters, and everyone goes a metre a second."""
    edges = [[*ends, metres] for ends, metres in roads.items()]
    return {"problem": problem, "network": {"edges": edges}, "speed_kmh": 3.6, **keys}


def solved(problem, iterations=20):
    """The search ends by a count, and the proof when it is done, however busy the machine is."""
    return run(problem, iterations=iterations, time_limit=600)


def report_of(document):
    read = read_scenario(document)
    return describe(read, solved(read.problem, iterations=500))


ANN = trip("Ann", "AH")
BO = trip("Bo", "HB")
BOOKS = trip("Books", "AB")
KIOSK = {"id": "Kiosk", "at": "H"}
SHED = {"id": "Shed", "at": "S"}
RELAY = scenario("relay", {"AH": 600, "HB": 900, "HS": 700}, carriers=[ANN, BO], parcels=[BOOKS], relay_points=[KIOSK])
HANDING = "Handing Books from Ann to Bo at Kiosk would save"
PAID = RELAY | {"objective": "money", "costs": {"per_hour": 36}}
FORK = {"PJ": 300, "QJ": 300, "JT": 600}
PQ = [{"id": "Ann", "origin": "P"}, {"id": "Bo", "origin": "Q"}]
MEETING = scenario("confluence", FORK, travellers=PQ, destination="T")
MERGING = "Ann and Bo would save 600 m by merging at J, but"
BYPASS = FORK | {"PT": 800, "QT": 800}
PLATOON = scenario("platoon", FORK, vehicles=[trip("One", "PT"), trip("Two", "QT")])
RIDE = scenario("delegation", FORK, large=[trip("Van", "PT")], small=[trip("Robot", "QT")])
HAULS = scenario("trucks", {"DA": 600, "AB": 600}, depot="D", loads=[trip("Out", "DB"), trip("Back", "BA")])

# A scenario in which cooperation helps, what spoils it, and what is then said.
CASES = [
    (RELAY, {"parcels": []}, "There is no parcel to carry."),
    (RELAY, {"carriers": [ANN]}, "A handoff is between two carriers."),
    (RELAY, {"max_handoffs": 0}, '"max_handoffs" is 0'),
    (
        RELAY,
        {"relay_points": [], "points_per_parcel": 0},
        "could change hands. A relay point at H would let Ann hand Books to Bo, and save 1.20 km.",
    ),
    (
        RELAY,
        {"relay_points": [SHED]},
        "Books all the way for 1.20 km of detour, and the cheapest handoff found, at Shed, would cost 2.80 km.",
    ),
    (RELAY, {"carriers": [trip("Ann", "AB"), BO]}, "goes along at no extra cost"),
    (
        RELAY,
        {"carriers": [ANN | {"earliest": "09:00"}, BO | {"latest": "09:00"}]},
        f'{HANDING} 1.20 km, but Bo would arrive at 09:25, after 09:00. Move the "latest" of Bo to 09:25.',
    ),
    (RELAY, {"carriers": [ANN, BO | {"capacity": 0.5}]}, f"{HANDING} 1.80 km, but Bo has no room for it."),
    (
        RELAY,
        {"relay_points": [KIOSK | {"latest": "00:05"}]},
        "Books would leave Kiosk at 00:10, after 00:05.",
    ),
    (
        PAID,
        {"costs": {"per_hour": 36, "per_handoff": 20}},
        "Bo takes Books all the way for 12.00, and the cheapest handoff found, at Kiosk, would cost 20.00.",
    ),
    (
        PAID,
        {"relay_points": [KIOSK | {"fixed": 20}]},
        "Bo takes Books all the way for 12.00, and the cheapest handoff found, at Kiosk, would cost 20.00.",
    ),
    (
        RELAY,
        {"carriers": [ANN, BO | {"latest": "00:40"}], "margin_seconds": 1200},
        'To see whether "margin_seconds" may be why, solve it without.',
    ),
    (
        PAID,
        {"vans": [{"id": "Van", "depot": "A", "per_hour": 3.6}], "costs": {"per_hour": 36, "per_handoff": 20}},
        "No carrier takes part. Van takes Books all the way for 3.00, and the cheapest carrier found, Bo, would",
    ),
    (MEETING, {"travellers": PQ[:1]}, "It takes two travellers"),
    (MEETING, {"seats": 1, "apart": [["Bo", "Ann"]]}, f"{MERGING} there is only one seat; and they are kept apart."),
    (MEETING, {"merge_cost": 700}, f'{MERGING} a merge costs 700 m. Lower "merge_cost"'),
    (
        MEETING,
        {"travellers": [PQ[0] | {"latest": "08:00"}, PQ[1] | {"earliest": "08:00"}]},
        f"{MERGING} Ann would arrive at 08:15, after 08:00.",
    ),
    (MEETING, {"alpha": [1]}, "1 alone. If a group shared one fare, Ann and Bo would save 600 m."),
    (MEETING, {"destination": "J"}, "No two share enough of their way"),
    (PLATOON, {"eta": 1}, '"eta" is 1. With an "eta" of 0.5, One and Two would save 300 m.'),
    (
        PLATOON,
        scenario("platoon", BYPASS),
        'With an "eta" of 0.5, One and Two would save 100 m.',
    ),
    (
        PLATOON,
        {"vehicles": [trip("One", "PT", latest="08:00"), trip("Two", "QT", earliest="08:00")]},
        "would save 60 m in a platoon from J, but One would arrive at 08:15",
    ),
    (RIDE, {"small": []}, "There is no small vehicle."),
    (RIDE, {"large": [trip("Van", "PT", capacity=0)]}, "save 600 m by riding in Van from J, but Van has no room."),
    (RIDE, {"small": [trip("Robot", "TQ")]}, "Add a small vehicle that goes along the way of Van."),
    (RIDE, {"small": [trip("Robot", "TQ")], "large": [trip("Van", "PT", min_riders=1)]}, 'Lower "min_riders".'),
    (HAULS, {"loads": [trip("Out", "DB"), trip("Near", "DA")]}, "Every load starts at the depot"),
    (HAULS, {"loads": [trip("Out", "DB")]}, "A backhaul takes two truckloads"),
    (
        HAULS,
        {"loads": [trip("Out", "DB", earliest="08:00"), trip("Back", "BA", latest="08:00")]},
        "Hauling Back straight after Out would save 2.40 km, but Back would arrive at 08:30, after 08:00.",
    ),
    (
        HAULS,
        {"loads": [trip("Across", "AB", count=2)], "max_distance": 3000},
        'would save 1.20 km, but that round is 3.60 km, over the limit of 3.00 km. Raise "max_distance".',
    ),
]


@pytest.mark.parametrize(("sound", "spoilt", "words"), CASES, ids=lambda x: x[:40] if isinstance(x, str) else "")
def test_the_cause_is_named(sound, spoilt, words):
    report = report_of(sound | spoilt)
    assert words in report.why
    assert summary(report).splitlines()[1] == report.why
    assert report_of(sound).why == ""


def told(problem):
    """The report of a generated problem, whose junctions are known by their ids."""
    network = problem.network
    everywhere = np.ones(len(problem.network), bool)
    area = SimpleNamespace(geographic=False, ids=network.ids, network=network, place_name=network.ids.__getitem__)
    area.stops = lambda _: everywhere
    plan = replace(solved(problem), reading_rules=TODAY.number)  # there is no document whose places could be recorded
    return describe(SimpleNamespace(problem=problem, area=area, document={"problem": problem.name}, left_out=()), plan)


@pytest.mark.parametrize(
    "draw",
    [
        random_platoon,
        random_trucks,
        lambda seed: random_confluence(seed, travellers=2),
        lambda seed: awkward_problem(seed, objective=("distance", "money", "fairness", "profit")[seed % 4]),
    ],
    ids=["platoon", "trucks", "confluence", "relay"],
)
def test_a_proven_plan_misses_nothing_and_a_proposed_relay_point_helps(draw):
    explained = [(problem, report) for problem in map(draw, range(60)) if (report := told(problem)).why]
    assert len(explained) >= 10
    for problem, report in explained:
        assert not re.search(r"\b(inf|nan)\b", report.why)
        assert not (report.proven and "misses" in report.why), report.why
        if report.proven and (place := re.search(r"A relay point at (\S+) would", report.why)):
            points = *problem.relay_points, RelayPoint(id="new", at=problem.network.index[place[1]])
            assert told(replace(problem, relay_points=points)).why == "", report.why


@pytest.mark.parametrize("seed", [1, 15])
def test_a_van_and_a_robot_in_a_city_meet_off_both_their_ways(seed):
    """The search's reduced graph must hold the ride that the report would otherwise say is missed."""
    example = examples("delegation")[0].open()
    drawn = fresh_scenario(example.document, example.area, seed)
    read = read_scenario(drawn | {"large": drawn["large"][:1], "small": drawn["small"][:1]}, area=example.area)
    assert describe(read, run(read.problem, "heuristic", iterations=20, time_limit=600)).why == ""


def test_lower_pay_is_not_advised_where_a_limit_is_in_the_way():
    limited = [carrier | {"max_detour": 100} for carrier in (ANN, BO)]
    vans = [{"id": "Van", "depot": "A", "per_hour": 3.6}]
    why = report_of(PAID | {"carriers": limited, "vans": vans, "costs": {"per_hour": 36, "per_handoff": 20}}).why
    assert "of detour, over a limit of 100 m" in why and "pay" not in why


@pytest.mark.parametrize("carriers", [[], [trip("Cy", "SH")]])
def test_no_carrier_is_to_be_added_while_vans_stand_idle(carriers):
    vans = [{"id": "Van", "depot": "A", "per_hour": 3.6, "count": 3}]
    why = report_of(PAID | {"carriers": carriers, "vans": vans}).why
    assert why and "add " not in why.lower()


def test_a_search_without_time_gives_no_advice_about_the_scenario():
    read = read_scenario(PLATOON)
    report = describe(read, run(read.problem, time_limit=0))
    assert report.verdict == "The search ended before it found a gain from cooperation."
    assert report.why.startswith("The search had too little time")
