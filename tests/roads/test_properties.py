"""Any input gives an area that works or a refusal, and what is saved reads back the same."""

import bz2
import copy
import json
import os
import random

import networkx as nx
import numpy as np
import pytest

from tests.roads import town
from wayshare.roads.sources import open_network
from wayshare.scenario.places import snap
from wayshare.solvers.core.errors import InputError

ROUNDS = int(os.environ.get("WAYSHARE_TEST_ROUNDS", "60"))
ODD = [None, True, -1, 0, 1.5, 1e300, 10**30, "", "a", "-", "=1+1", "名", [], [[]], [1, 2], [[1, 2]], {}, {"id": "a"}]
NETWORK = {
    "directed": True,
    "nodes": [{"id": "a", "lat": 1, "lon": 2}, {"id": "b", "lat": 1.01, "lon": 2}],
    "edges": [["a", "b", 5, {"name": "A", "class": "primary", "shape": [[1, 2.1]]}], ["b", "c", 0]],
    "shops": [{"name": "S", "kind": "convenience", "lat": 1, "lon": 2, "junction": "a"}],
}
SKETCH = town.collection(town.feature([(0, -0.01), (0, 0.01)], name="A"), town.feature([(-0.01, 0), (0.01, 0)]))
DOCUMENTS = {
    "network": NETWORK,
    "overpass": {"elements": town.everything()},
    "geojson": town.geojson(),
    "sketch": SKETCH,
}
GRAPH = nx.MultiDiGraph([(1, 2, {"length": "5", "name": "['A', 'B']"}), (2, 1, {"length": "5"})], crs="epsg:4326")
nx.set_node_attributes(GRAPH, {1: {"x": "1.0", "y": "2.0"}, 2: {"x": "1.1", "y": "2.0"}})
FILES = {
    "osm": town.xml(town.everything()),
    "bz2": bz2.compress(town.xml(town.everything())),
    "graphml": "\n".join(nx.generate_graphml(GRAPH)).encode(),
    "edge list": b"from,to,length,oneway,from_x,from_y\na,b,1,yes,0,0\nb,c,2.5,no,1,1\n",
    "matrix": b",a,b,c\na,0,1,2\nb,1,0,\nc,2,3,0\n",
}


def assert_works(area):
    saved = json.dumps(area.to_dict(), allow_nan=False, ensure_ascii=False).encode()
    assert open_network(json.loads(saved), None).key == area.key
    json.dumps(area.drawing(), allow_nan=False)
    assert np.isfinite(area.points).all() and area.place_name(0) and area.line(area.ids[:1])
    assert 0 <= snap(area, *area.points[0]) < len(area.ids)


def spoiled(document, rng):
    document = copy.deepcopy(document)
    holder = document
    while True:
        key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        if not (isinstance(holder[key], dict | list) and holder[key] and rng.random() < 0.85):
            break
        holder = holder[key]
    if rng.random() < 0.2:
        del holder[key]
    else:
        holder[key] = rng.choice(ODD)
    return json.dumps(document).encode()


def garbled(data, rng):
    start = rng.randrange(len(data))
    other = rng.randrange(len(data))
    filling = rng.choice([b"", b"-", b"9e99", b'"', b"\n", b",", rng.randbytes(2), data[other : other + 9]])
    return data[:start] + filling + data[start + rng.choice([0, 1, 1, 5, 10**6]) :]


@pytest.mark.parametrize("kind", [*DOCUMENTS, *FILES])
def test_damaged_files_are_read_or_refused(read, kind):
    rng = random.Random(kind)
    refusals = 0
    for _ in range(ROUNDS):
        try:
            area = read("map", spoiled(DOCUMENTS[kind], rng) if kind in DOCUMENTS else garbled(FILES[kind], rng))
        except InputError as refusal:
            assert str(refusal).encode().endswith((b".", b"?"))
            refusals += 1
        else:
            assert_works(area)
    assert refusals > 0


@pytest.mark.parametrize("seed", range(20))
def test_random_networks_keep_their_distances(seed):
    rng = random.Random(seed)
    axes = rng.choice([(), ("x", "y"), ("lat", "lon")])
    nodes = [{"id": name, **{axis: rng.uniform(-9, 9) for axis in axes}} for name in rng.sample("abcdefg", 4)]
    edges = [
        [*rng.choices("abcdef", k=2), rng.choice([0, rng.random()]), [[1, 2]] * rng.randrange(3)] for _ in range(8)
    ]
    area = open_network({"directed": seed % 2 == 0, "nodes": nodes, "edges": edges}, None)
    assert_works(area)
    assert all(area.network.path_length([a, b]) <= length for a, b, length, _ in edges if a != b)
