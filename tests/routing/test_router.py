"""Each of the router's searches against SciPy's Dijkstra."""

import numpy as np
import pytest

from tests.relay.grids import street_grid
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.replay import Ruler
from wayshare.solvers.routing import router as service
from wayshare.solvers.routing.dijkstra import trace
from wayshare.solvers.routing.network import Network
from wayshare.solvers.routing.router import Router


def tangle(seed):
    """One-way roads, roads of no length, very long ones, and parts that no road joins."""
    random = np.random.default_rng(seed)
    size = int(random.integers(2, 60))
    tails, heads = random.integers(size, size=(2, int(size * random.uniform(0.5, 2.5))))
    lengths = random.choice([0, 1, 2, 3.7, 40, 1e5 * (seed % 3 == 0)], len(tails))
    return Network(list(map(str, range(size))), tails, heads, lengths, directed=seed % 2 == 0)


pytestmark = pytest.mark.kernels
NETWORKS = [street_grid(25), *map(tangle, range(60))]


def all_distances(network):
    return Ruler(network).distances(np.arange(len(network)))


@pytest.fixture(params=["buckets", "hierarchy"])
def either_search(request, monkeypatch):
    monkeypatch.setattr(service, "_hierarchy_pays", lambda *_: request.param == "hierarchy")


def test_tables_and_paths_are_shortest(either_search):
    for seed, network in enumerate(NETWORKS):
        random = np.random.default_rng(seed)
        right = all_distances(network)
        sources, targets = random.integers(len(network), size=(2, 20))
        limits = random.choice([np.inf, 0, 3, 50], 20)
        router = Router(network)
        table = router.table(sources, targets, budget=Budget(), limits=limits)
        wanted = right[np.ix_(sources, targets)]
        assert (np.isclose(table, wanted) | ((table == np.inf) & (wanted > limits[:, None]))).all()
        pairs = [(a, b) for a in (*sources[:5], 0) for b in (*targets[:5], 1)]  # in the table, and not
        for pair, (length, path) in zip(pairs, router.paths(pairs)):
            assert length == pytest.approx(right[pair])
            assert bool(path) == (length < np.inf)
            assert not path or ((path[0], path[-1]), network.along(path)[-1]) == (pair, pytest.approx(length))


@pytest.mark.parametrize("limit", [np.inf, 0, 5])
def test_trees_and_distances_end_at_their_limit(limit):
    for network in NETWORKS:
        right = all_distances(network)
        router = Router(network)
        right[right > limit] = np.inf
        distance, towards = router.tree(1, backward=True, limit=limit)
        assert np.allclose(router.distances(1, limit=limit), right[1])
        assert np.allclose(distance, right[:, 1])
        assert [trace(towards, start)[-1] == 1 for start in range(len(network))] == np.isfinite(distance).tolist()


def test_lengths_too_uneven_for_buckets_still_give_shortest_paths():
    town = street_grid(30)
    lengths = 10 ** np.random.default_rng(0).uniform(-3, 2, len(town.tails))
    lengths[0] = 1e12
    network = Network(town.ids, town.tails, town.out.other, lengths, directed=True)
    assert np.allclose(Router(network).distances(5), Ruler(network).distances(5))


def test_only_a_large_table_gives_way_to_the_time_limit(either_search):
    router = Router(street_grid(60))
    assert router.table(range(10), range(10), budget=Budget(seconds=0)).shape == (10, 10)
    assert router.table(range(1000), range(10), budget=Budget(seconds=0)) is None


def test_a_step_where_there_is_no_road_is_infinite():
    one_way = Network.from_edges([("a", "b", 2.0), ("b", "c", 3.0)], directed=True)
    assert one_way.steps([0, 1, 2, 2, 1, 0, 0, 2]) == [2, 3] + [np.inf] * 5
    assert one_way.steps([1]) == one_way.steps([]) == []
    assert Network.from_edges([("a", "a", 1.0)]).steps([0, 0]) == [np.inf]
