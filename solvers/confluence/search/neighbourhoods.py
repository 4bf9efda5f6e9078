"""Exact neighbourhoods: cut the tree into small pieces, and solve each by the subset DP."""

import numpy as np
from wayshare.solvers.confluence.exact.prove import prove
from wayshare.solvers.confluence.exact.rules import rules_of
from wayshare.solvers.confluence.exact.table import NONE, Layout, Records
from wayshare.solvers.confluence.instance import Meeting, Parties, gathering_costs
from wayshare.solvers.confluence.search.anneal import planted
from wayshare.solvers.confluence.search.subproblem import Piece, as_problem, grafted, grown, parts
from wayshare.solvers.confluence.solution import ROOT, Tree, rounding
from wayshare.solvers.core.budget import Budget, Flag
from wayshare.solvers.core.threads import THREADS, side_by_side
from wayshare.solvers.routing.router import Router

_PARTIES = 7  # in a piece
_MOST_RECENTRED = 64  # arriving groups; each costs a search of the whole network


def patch(
    meeting: Meeting, layout: Layout, tree: Tree, most: int, rng: np.random.Generator, budget: Budget, flag: Flag
) -> Tree:
    """Solve at most so many pieces. The one at a free destination may move it."""
    nodes = planted(meeting, tree).nodes
    roots = np.flatnonzero(tree.parent == ROOT)
    first, *others = _pieces(meeting, nodes, roots, rng)
    pieces = [first, *(others[number] for number in rng.permutation(len(others))[: most - 1])]

    def solve(lane: int) -> list[tuple[Piece, Tree, float]]:
        changes = []
        for piece in pieces[lane::THREADS]:
            if budget.spent:
                break
            own, now = as_problem(meeting, nodes, piece, free=meeting.free and piece is first and len(roots) < _PARTIES)
            best = prove(own, layout, now, rules_of(own, now.cost), flag, lanes=1).tree
            if best.cost < now.cost - rounding(tree.cost):
                changes.append((piece, best, now.cost - best.cost))
        return changes

    return grafted(meeting, nodes, [change for lane in side_by_side(solve, range(THREADS)) for change in lane])


def _pieces(meeting: Meeting, nodes: Records, roots: Records, rng: np.random.Generator) -> list[Piece]:
    """From the destination outwards. Where many groups arrive, the first piece has two that form near each other."""
    chosen = roots
    if len(roots) >= _PARTIES:
        distance = Router(meeting.network).tree(nodes["at"][rng.choice(roots)])[0][nodes["at"][roots]]
        chosen = roots[np.argsort(distance * rng.uniform(1, 2, len(roots)))[:2]]
    pieces = [grown(nodes, ROOT, chosen.tolist(), _PARTIES - meeting.free, rng)]
    tops = [*pieces[0].entering, *np.setdiff1d(roots, chosen).tolist()]
    while tops:
        if nodes["one"][top := tops.pop()] != NONE:
            pieces.append(grown(nodes, top, parts(nodes, top), _PARTIES, rng))
            tops += pieces[-1].entering
    return [pieces[0], *(piece for piece in pieces[1:] if len(piece.entering) > 2)]


def recentre(meeting: Meeting, tree: Tree) -> Tree:
    """Move a free destination to where the arriving groups get most cheaply."""
    if (tree.parent == ROOT).sum() > _MOST_RECENTRED:
        return tree
    roots = planted(meeting, tree).nodes[np.flatnonzero(tree.parent == ROOT)]
    parties = Parties(*(roots[name] for name in ("at", "size", "key", "ready", "due")))
    costs = gathering_costs(meeting.network, parties, roots["rate"])
    gain = roots["rate"] @ roots["length"] - costs.min()
    return tree._replace(destination=int(costs.argmin()), cost=tree.cost - gain) if gain > rounding(tree.cost) else tree
