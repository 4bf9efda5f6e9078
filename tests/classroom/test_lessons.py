import random
import re
from xml.etree import ElementTree

import pytest

from wayshare.classroom.lesson import parts_of
from wayshare.problems import PROBLEM_PAGES

TOPICS = {(lesson, part.key): part for lesson in PROBLEM_PAGES for part in parts_of(lesson)}


def told(lesson, part, **values):
    return " ".join(step.text for step in TOPICS[lesson, part].steps(**values))


@pytest.mark.parametrize("key", TOPICS, ids="-".join)
def test_any_setting_of_the_dials_gives_steps_with_sound_pictures(key):
    rng = random.Random(1)
    sliders = TOPICS[key].sliders
    settings = [{slider.key: bound for slider in sliders} for bound in (-(10**9), 10**9)]
    settings += [{slider.key: rng.randint(slider.least, slider.most) for slider in sliders} for _ in range(6)]
    for values in settings:
        steps = TOPICS[key].steps(**values)
        assert len(steps) >= 3
        for step in steps:
            assert step.text.endswith((".", "?")) and step.pictures
            assert all(ElementTree.fromstring(picture).tag == "figure" for picture in step.pictures)
            assert "nan" not in "".join(step.pictures)


def test_figure_1_is_about_the_largest_detour():
    assert "total: 22 against 20. What it cuts is the largest detour, 8 against 12" in told("relay", "why")
    assert "wins on both counts" in told("relay", "why", m_xd=1, nd_yd=1)


def test_only_one_of_the_four_orders_is_a_deadlock():
    stuck = [(ann, bo) for ann in (0, 1) for bo in (0, 1) if "Deadlock!" in told("relay", "deadlock", Ann=ann, Bo=bo)]
    assert stuck == [(0, 1)]
    # Bo needs 8 to reach a; then 4 + 5 for P, 2 from b to c, and 3 + 6 for Q. Each of two handoffs adds its time.
    assert "delivered by minute 28" in told("relay", "deadlock")
    assert "delivered by minute 38" in told("relay", "deadlock", handoff=5)


def test_each_pruning_saves_nodes_and_none_changes_the_optimum():
    def nodes(**off):
        return int(
            re.search(r"optimum is 21, against 22 without relays, and it took (\d+)", told("relay", "tree", **off))[1]
        )

    assert all(f"Cut by {kind}" in told("relay", "tree") for kind in ("time", "cost", "order"))
    assert all(nodes(**{switch: 0}) > nodes() for switch in ("time", "cost", "order", "bound"))
    assert nodes(time=0, cost=0, order=0) == 48


def test_the_greedy_loses_until_its_first_merge_is_the_right_one():
    # B and C gain 6 by merging, and A and B only 5; but A and B at p, then C at q, cost 4 + 4 + 4 + 4 + 5.
    assert "the optimum, 21" in told("confluence", "dp")
    assert "lost by 2" in told("confluence", "dp")
    assert "as good as the DP" in told("confluence", "dp", b_c=3)


def test_delegation_saves_more_than_a_platoon():
    # Alone 16 + 12 + 13; together 6 + 8 on the spurs, and 10 in the middle at 1 + 0.7 + 0.7, or at 1.
    for words in ["41 in all", "saves 3.", "saves 17."]:
        assert words in told("delegation", "ways")
    assert "too little" in told("delegation", "ways", eta=95)


def test_the_sizes_of_the_programs():
    # 24 arcs: 6 flows, and 4 x 3 (IP-NA) or 1 (IP-A) more on each; and 2 x 9 numbers for MTZ. 450 / 186.
    assert "2.4 times the variables" in told("delegation", "sizes")


def test_the_detached_cycle_pays_only_with_enough_riders():
    assert "finds a cheat" in told("delegation", "cycle")
    assert "true optimum is 22" in told("delegation", "cycle")
    assert "gains nothing" in told("delegation", "cycle", smalls=1)


def test_trucks_from_imbalance_to_packing():
    for words in ["3 empty hauls of 6 km", "after 38 km", "Split what is too long", "still fits in truck"]:
        assert words in told("trucks", "euler")
    assert "1 empty haul of 4 km" in told("trucks", "euler", two_to_six=0, five_to_one=0)  # the paper's example
    assert "needs 1 truck, 38 km" in told("trucks", "euler", range=60)


def test_a_chain_needs_everyone_and_a_margin_helps_only_against_delays():
    def shares(**values):
        found = re.search(r"the chain on (\d+)%.* chain is on time on (\d+)%", told("relay", "chains", **values))
        return int(found[1]), int(found[2])

    assert "0.8 × 0.8 × 0.8 = 51% of days" in told("relay", "chains")
    assert shares(late=0) == pytest.approx((51, 51), abs=2)
    tight, padded = shares(absent=0)
    assert tight < 40 and padded > 85
