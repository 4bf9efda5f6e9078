from dataclasses import replace
from itertools import combinations

import pytest

from tests.relay import oracle
from tests.relay.awkward import awkward_problem
from tests.relay.grids import planted, street_grid
from tests.relay.towns import awkward, carrier, parcel, street
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.relay.problem import Prices, RelayPoint
from wayshare.solvers.relay.siting.candidates import Site
from wayshare.solvers.relay.siting.choosing import choose_sites
from wayshare.solvers.relay.siting.ranking import rank_sites

TWO_HALVES = street([carrier("Ann", 0, 4), carrier("Bo", 6, 10)], [parcel("p", 0, 10), parcel("q", 1, 1)])


def points(junctions):
    return junctions and tuple(RelayPoint(id=f"at {at}", at=at) for at in junctions)


def ranked(problem, candidates=None, **keys):
    return rank_sites(problem, Budget(iterations=300), points(candidates), **keys)


def test_given_candidates_are_all_listed_by_the_distance_that_they_save():
    siting = ranked(TWO_HALVES, [11, 3, 5, 0, 5])
    assert [(site.junction, site.saved) for site in siting.sites[:2]] == [(5, 480), (3, 360)]
    assert siting.sites[0].parcels == ("p",)
    assert set(siting.sites[2:]) == {Site(junction=11), Site(junction=0)}
    assert (siting.tried, siting.untried) == (4, ())


def test_delivering_more_ranks_first_even_though_it_takes_more_distance():
    carriers = [replace(one, max_detour=120) for one in TWO_HALVES.carriers]
    [site] = ranked(replace(TWO_HALVES, carriers=tuple(carriers))).sites
    assert (site.junction, site.more_delivered, site.saved) == (5, 1, -240)


def test_each_objective_ranks_by_its_own_figure():
    fair = ranked(replace(TWO_HALVES, objective="fairness"), [4, 6, 5]).sites[0]
    assert (fair.junction, fair.largest_detour_cut) == (5, 600)
    prices = Prices(income=2, loaded=0.5, empty=0.5)
    assert ranked(replace(TWO_HALVES, objective="profit", prices=prices), [3, 5]).sites[0].more_profit == 240


def test_a_place_that_is_a_relay_point_already_brings_nothing():
    assert ranked(replace(TWO_HALVES, points_per_parcel=1), [5]).sites == (Site(junction=5),)


def test_proposals_are_useful_and_few():
    sites = ranked(TWO_HALVES, most=3).sites
    assert {site.junction for site in sites} == {4, 5, 6}
    assert ranked(street([carrier("Ann", 0, 10)], [parcel("p", 0, 10)])).sites == ()
    assert ranked(street([], [])).sites == ()


def test_savings_are_those_of_brute_force():
    useful = 0
    for seed in range(25):
        problem = replace(oracle.random_problem(seed, parcels=1), relay_points=())
        unserved, cost = oracle.best(problem)
        for site in ranked(problem, [2, 5]).sites:
            with_it = oracle.best(replace(problem, relay_points=(RelayPoint(id="new", at=site.junction),)))
            assert (unserved - site.more_delivered, cost - site.saved) == pytest.approx(with_it), seed
            useful += bool(site.parcels)
    assert useful


def test_the_store_that_a_crowd_lacks_is_found():
    problem, _ = planted(street_grid(30), 60)
    missing = problem.relay_points[0].at
    lacking = replace(problem, relay_points=problem.relay_points[1:])
    assert rank_sites(lacking, Budget(iterations=600), points([0, missing, 899])).sites[0].junction == missing


def test_candidates_that_there_was_no_time_for_are_told_apart():
    siting = rank_sites(TWO_HALVES, Budget(seconds=0), points([4, 5]))
    assert (siting.sites, siting.tried, siting.untried) == ((), 0, (4, 5))


def test_the_papers_rules_have_no_use_for_relay_points():
    with pytest.raises(InputError, match='Set "rules" to "free"'):
        ranked(replace(TWO_HALVES, rules="paper"))


@pytest.mark.kernels
def test_no_site_in_a_dead_end_is_credited_with_a_delivery():
    for seed in range(15):
        problem = replace(awkward(seed, parcels=2, limited=0.2), relay_points=())
        best = rank_sites(problem, Budget(iterations=200), points(range(7))).sites[0]
        with_it = replace(problem, relay_points=(RelayPoint(id="new", at=best.junction),))
        assert best.more_delivered == oracle.best(problem)[0] - oracle.best(with_it)[0], seed


def test_two_chosen_together_beat_the_two_that_are_best_alone():
    """Either of 4 and 5 lets Ann and Bo pass p on. Only 8 lets Cy and Di pass q on, which saves less."""
    carriers = [carrier("Ann", 0, 4), carrier("Bo", 5, 10)]
    late = {"earliest": 10_000}
    carriers += [carrier("Cy", 6, 8, max_detour=480, **late), carrier("Di", 8, 9, max_detour=240, **late)]
    carriers[:2] = [replace(one, latest=5000) for one in carriers[:2]]
    problem = street(carriers, [parcel("p", 0, 10, latest=5000), parcel("q", 6, 9, **late)])
    alone = [site.junction for site in ranked(problem, [4, 5, 8]).sites[:2]]
    choice = choose_sites(problem, Budget(iterations=300), 2, points([4, 5, 8]))
    together = [site.junction for site in choice.sites]
    best = {name: oracle.best(replace(problem, relay_points=points(at))) for name, at in enumerate([alone, together])}
    assert sorted(alone) == [4, 5] and together[1] == 8 and best[1] < best[0]
    assert choice.before.cost - sum(site.saved for site in choice.sites) == pytest.approx(best[1][1])


def test_two_that_help_only_as_a_pair_are_found():
    carriers = [carrier(name, a, b, max_detour=0) for name, a, b in (("Ann", 0, 3), ("Bo", 3, 7), ("Cy", 7, 10))]
    problem = street(carriers, [parcel("p", 0, 10)])
    assert ranked(problem).sites == ()
    sites = choose_sites(problem, Budget(iterations=300), 3).sites
    assert {site.junction for site in sites} == {3, 7} and [site.more_delivered for site in sites] == [0, 1]


@pytest.mark.kernels
@pytest.mark.parametrize("objective", ["distance", "money"])
def test_the_choice_is_that_of_brute_force_with_modes_and_hours(objective):
    useful = 0
    for seed in range(20):
        problem = awkward_problem(seed, objective=objective)
        offered = tuple({point.at: point for point in reversed(problem.relay_points)}.values())
        if problem.max_handoffs == 0 or not offered:
            continue
        problem = replace(problem, relay_points=(), points_per_parcel=0)
        choice = choose_sites(problem, Budget(iterations=300), 1, offered)
        best = min(oracle.best(replace(problem, relay_points=some)) for some in combinations(offered, 1))
        assert (len(choice.plan.unserved), choice.plan.cost) == pytest.approx(best), seed
        useful += len(choice.sites)
    assert useful
