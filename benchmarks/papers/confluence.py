"""The confluence paper's experiments on all of Gothenburg: the greedy's error, and the times of its three methods."""

from dataclasses import replace
from random import Random
from statistics import mean

from benchmarks.common import print_table
from benchmarks.confluence.cases import random_problem, with_random_alpha
from benchmarks.papers.runs import Row, Setting, Timed, proven, same_optimum, timed
from wayshare.roads.sources import bundled_area
from wayshare.solvers.confluence.problem import Confluence

_FEW = (2, 3, 4, 6, 8, 10)
_MANY = (25, 50, 100)
_MOST_FOR_NAIVE = 3


def _query(count: int, seed: int) -> Confluence:
    """Section 5.1. Many travellers have too many groups to list, so each size of group gets a random alpha."""
    problem = random_problem(bundled_area("gothenburg").network, count, seed)
    if count in _FEW:
        return with_random_alpha(problem, seed)
    random = Random(seed)
    return replace(problem, alpha=tuple(random.uniform(1 / size, 1) for size in range(1, count + 1)))


def _queries(count: int, samples: int, setting: Setting) -> list[Confluence]:
    return [_query(count, (setting.seed * samples + draw) * 1000 + count) for draw in range(samples)]


def _errors(greedy: list[Timed], best: list[Timed]) -> list[float]:
    return [max(rough.plan.cost / least.plan.cost - 1, 0.0) for rough, least in zip(greedy, best)]


def _cpu(results: list[Timed]) -> str:
    return f"{mean(result.cpu for result in results):.2g}" if results else "-"


def _few_row(count: int, setting: Setting) -> Row:
    """The work of `naive` and `dp` hardly depends on the query, so they get the first only."""
    problems = _queries(count, setting.samples or 20, setting)
    best = [proven(problem, "exact", setting) for problem in problems]
    dp = [proven(problems[0], "dp", setting)]
    greedy = [timed(problem, "greedy", setting) for problem in problems]
    naive = [proven(problems[0], "naive", setting)] if count <= _MOST_FOR_NAIVE else []
    same_optimum(best[0], *dp, *naive)
    errors = _errors(greedy, best)
    shared = [replace(problem, groups={}) for problem in problems]
    steiner = _errors([timed(p, "greedy", setting) for p in shared], [proven(p, "exact", setting) for p in shared])
    shares = (f"{share:.1%}" for share in (mean(errors), max(errors), mean(steiner)))
    return [count, len(problems), *shares, _cpu(naive), _cpu(dp), _cpu(greedy), _cpu(best)]


def _many_row(count: int, setting: Setting) -> Row:
    greedy = [timed(problem, "greedy", setting) for problem in _queries(count, setting.samples or 3, setting)]
    return [count, len(greedy), "-", "-", "-", "-", "-", _cpu(greedy), "-"]


def print_tables(setting: Setting) -> None:
    head = ["travellers", "queries", "mean error", "worst error", "mean error, alpha = 1/size"]
    print_table(
        "Confluence: the error of `greedy` (published: 8% or less), and mean CPU seconds.",
        [*head, "naive", "dp", "greedy", "exact"],
        ((_few_row if count in _FEW else _many_row)(count, setting) for count in _FEW + _MANY),
    )
