import time
import tracemalloc

import pytest

from wayshare.roads.network_json import area_from_dict
from wayshare.server.visitors import Visitors
from wayshare.server.weight import weigh


def test_a_visitor_comes_back_by_id_and_cannot_choose_one():
    visitors = Visitors()
    first = visitors.find(None)
    assert visitors.find(first.id) is first
    other = visitors.find("chosen")
    assert other.id not in ("chosen", first.id) and len(other.id) >= 22
    assert other.drafts is not first.drafts and other.extras is not first.extras


def test_those_away_longest_are_forgotten_first():
    visitors = Visitors(most=2)
    first = visitors.find(None)
    second = visitors.find(None)
    visitors.find(first.id)
    visitors.find(None)
    assert visitors.find(first.id) is first and visitors.find(second.id) is not second


def test_visitors_expire():
    visitors = Visitors(seconds=0.01)
    first = visitors.find(None)
    time.sleep(0.05)
    assert visitors.find(first.id) is not first and len(visitors) == 1


def test_bytes_are_bounded_and_a_shared_area_counts_once():
    area = area_from_dict({"edges": [[f"junction {n}", f"junction {n + 1}", 1] for n in range(5000)]})
    visitors = Visitors(most_bytes=2 * sum(weigh(area).values()), weigh_every=0.001)
    for _ in range(10):
        visitors.find(None).extras["area"] = area
        time.sleep(0.002)
    assert len(visitors) == 10
    heavy = visitors.find(None)
    heavy.extras["upload"] = bytes(10_000_000)
    time.sleep(0.002)
    newest = visitors.find(None)
    assert len(visitors) == 1 and visitors.find(newest.id) is newest


def test_weights_are_about_right():
    tracemalloc.start()
    document = {"parcels": [{"id": f"parcel {n}", "origin": {"lat": n / 3, "lon": n / 7}} for n in range(3000)]}
    true = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert sum(weigh(document).values()) == pytest.approx(true, rel=0.3)
