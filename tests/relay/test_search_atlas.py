"""The shortest paths under the relay solvers, against plain Dijkstra."""

from dataclasses import replace

import numpy as np
import pytest
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.relay.atlas import PlainAtlas, crowd_atlas
from wayshare.solvers.relay.instance import build, dividing_points
from wayshare.solvers.relay.reasons import explain
from wayshare.solvers.relay.search import search
from wayshare.solvers.relay.tours import to_plan
from wayshare.solvers.routing.buckets import Searcher
from wayshare.solvers.routing.network import Network
from wayshare.solvers.routing.paths import table

from benchmarks.relay_crowds import street_grid
from tests.relay.towns import carrier, parcel, street


def tangle(seed):
    """One-way roads, roads of no length, very long ones, and parts that no road joins."""
    random = np.random.default_rng(seed)
    size = int(random.integers(2, 60))
    tails, heads = random.integers(size, size=(2, int(size * random.uniform(0.5, 2.5))))
    lengths = random.choice([0, 1, 2, 3.7, 40, 1e5 * (seed % 3 == 0)], len(tails))
    return Network(list(map(str, range(size))), tails, heads, lengths, directed=seed % 2 == 0)


@pytest.mark.parametrize("open_atlas", [PlainAtlas, lambda network: crowd_atlas(network, Budget())])
def test_tables_and_paths_are_shortest(open_atlas):
    for seed, network in enumerate([street_grid(25), *map(tangle, range(60))]):
        random, atlas = np.random.default_rng(seed), open_atlas(network)
        places = random.permutation(len(network))[:20].tolist()
        trips = [tuple(trip) for trip in random.integers(len(network), size=(5, 2)).tolist()]
        sources, targets = places + [a for a, _ in trips], places + [b for _, b in trips]
        right, count = table(network, sources, targets), len(places)
        found, complete = atlas.table(places, trips, np.full(5, np.inf), Budget())
        assert complete
        assert np.allclose(found[:count], right[:count])
        assert np.allclose(found[:, :count], right[:, :count])
        assert np.allclose(found.diagonal(), right.diagonal())
        pairs, lengths = [(a, b) for a in sources for b in places[:3]], right[:, :count][:, :3].ravel()
        for pair, (path, along), length in zip(pairs, atlas.ways(pairs), lengths):
            assert bool(path) == (length < np.inf)
            for way in (path, *atlas.paths([pair])) if path else ():
                assert (way[0], way[-1]) == pair
                assert network.path_length(network.names(way)) == pytest.approx(length) == along[-1]


def test_lengths_too_uneven_for_buckets_still_give_shortest_paths():
    random, size = np.random.default_rng(0), 900
    town = street_grid(30)
    lengths = 10 ** random.uniform(-3, 2, len(town.tails))
    lengths[0] = 1e12
    network = Network(town.ids, town.tails, town.out.other, lengths, directed=True)
    everywhere = np.arange(size, dtype=np.int32)
    assert np.allclose(Searcher(network.out).grow(5, everywhere)[0], table(network, [5], everywhere)[0])


@pytest.mark.parametrize(
    "along, count, points",
    [([0, 1, 2, 3], 2, [1, 2]), ([0, 1, 3, 4], 1, [1]), ([0, 1, 100], 1, [1]), ([0, 5, 10], 9, [1]), ([0, 9], 2, [])],
)
def test_dividing_points(along, count, points):
    assert dividing_points(range(len(along)), np.array(along, float), count) == points


def test_every_carrier_that_cannot_make_its_own_trip_is_refused():
    with pytest.raises(InputError) as refusal:
        build(street([carrier("slow", 0, 10, latest=60), carrier("cut off", 0, 11)], []), Budget())
    late, lost = refusal.value.messages
    assert '"slow"' in late and "600 m" in late
    assert '"cut off" has no road' in lost


def test_a_problem_too_large_for_memory_is_refused():
    problem = street([carrier("a", 0, 1)] * 30_000, [parcel("p", 0, 1)])
    with pytest.raises(InputError, match="30,000 carriers"):
        build(problem, Budget())


def test_when_the_time_runs_out_during_the_set_up_everyone_still_gets_home():
    carriers, parcels = [carrier(f"c{n}", n, n + 3) for n in range(300)], [parcel("p", 0, 3)]
    problem = replace(street(carriers, parcels), network=street_grid(90))
    instance = build(problem, Budget(seconds=0))
    tours = search(instance, Budget(seconds=0), relays=True)
    plan = to_plan(instance, tours, explain(instance, tours, relays=True))
    assert (instance.complete, plan.status) == (False, "feasible")
    assert plan.cost == pytest.approx(sum(problem.network.path_length(route.legs[0].path) for route in plan.routes))
    assert "time ran out" in plan.unserved[0].reason
