"""Exact neighbourhoods: cut the tree into small pieces, and solve each by the subset DP."""

import numpy as np

from wayshare.solvers.confluence.exact.proof import prove
from wayshare.solvers.confluence.exact.rules import rules_of
from wayshare.solvers.confluence.exact.table import Layout
from wayshare.solvers.confluence.instance import Instance, Parties, gathering_costs
from wayshare.solvers.confluence.search.annealing import forest_of
from wayshare.solvers.confluence.search.subproblem import Piece, grafted, grown, parts, subproblem
from wayshare.solvers.confluence.solution import NONE, ROOT, Solution, rounding
from wayshare.solvers.core.arrays import Records
from wayshare.solvers.core.budget import Budget, Flag
from wayshare.solvers.core.threads import THREADS, side_by_side

_PARTIES = 7  # in a piece
_DISTANCE_NOISE = 2  # the most by which a distance is multiplied when near groups are chosen
_MOST_RECENTRED = 64  # arriving groups; each costs a search of the whole network


def solve_neighbourhoods(
    instance: Instance,
    layout: Layout,
    solution: Solution,
    most: int,
    rng: np.random.Generator,
    budget: Budget,
    flag: Flag,
) -> Solution:
    """Solve at most so many pieces. The one at a free destination may move it."""
    nodes = forest_of(instance, solution).nodes
    roots = np.flatnonzero(solution.parent == ROOT)
    first, *others = _pieces(instance, nodes, roots, rng)
    pieces = [first, *(others[number] for number in rng.permutation(len(others))[: most - 1])]

    def solve(thread: int) -> list[tuple[Piece, Solution, float]]:
        changes = []
        for piece in pieces[thread::THREADS]:
            if budget.spent:
                break
            own, now = subproblem(
                instance, nodes, piece, free=instance.free and piece is first and len(roots) < _PARTIES
            )
            best = prove(own, layout, now, rules_of(own, now.cost), flag, threads=1).solution
            if best.cost < now.cost - rounding(solution.cost):
                changes.append((piece, best, now.cost - best.cost))
        return changes

    return grafted(instance, nodes, [change for share in side_by_side(solve, range(THREADS)) for change in share])


def _pieces(instance: Instance, nodes: Records, roots: Records, rng: np.random.Generator) -> list[Piece]:
    """From the destination outwards. Where many groups arrive, the first piece has two that form near each other."""
    chosen = roots
    if len(roots) >= _PARTIES:
        distance = instance.router.tree(nodes["at"][rng.choice(roots)])[0][nodes["at"][roots]]
        chosen = roots[np.argsort(distance * rng.uniform(1, _DISTANCE_NOISE, len(roots)))[:2]]
    pieces = [grown(nodes, ROOT, chosen.tolist(), _PARTIES - instance.free, rng)]
    tops = [*pieces[0].entering, *np.setdiff1d(roots, chosen).tolist()]
    while tops:
        if nodes["one"][top := tops.pop()] != NONE:
            pieces.append(grown(nodes, top, parts(nodes, top), _PARTIES, rng))
            tops += pieces[-1].entering
    return [pieces[0], *(piece for piece in pieces[1:] if len(piece.entering) > 2)]


def recentre(instance: Instance, solution: Solution) -> Solution:
    """Move a free destination to where the arriving groups get most cheaply."""
    if (solution.parent == ROOT).sum() > _MOST_RECENTRED:
        return solution
    roots = forest_of(instance, solution).nodes[np.flatnonzero(solution.parent == ROOT)]
    parties = Parties(*(roots[name] for name in ("at", "size", "key", "ready", "due")))
    costs = gathering_costs(instance.router, parties, roots["rate"])
    gain = roots["rate"] @ roots["length"] - costs.min()
    return (
        solution._replace(destination=int(costs.argmin()), cost=solution.cost - gain)
        if gain > rounding(solution.cost)
        else solution
    )
