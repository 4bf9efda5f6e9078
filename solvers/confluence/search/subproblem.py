"""A piece of a tree as a problem of its own: the groups that enter it are its parties, and its top is their end."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wayshare.solvers.confluence.instance import Instance, Parties, gathering_costs
from wayshare.solvers.confluence.search.forest import UNUSED, ordered
from wayshare.solvers.confluence.solution import NONE, ROOT, Solution, SolutionBuilder
from wayshare.solvers.core.arrays import Records

_MOST_STRETCH = 1.5  # a piece's new solution keeps within this many times its present depth of its top


class Piece(NamedTuple):
    """The nodes `entering` lead through the merges `inside` to the merge `top`, or with ROOT to the destination."""

    top: int
    entering: list[int]
    inside: list[int]


def grown(nodes: Records, top: int, entering: list[int], most: int, rng: np.random.Generator) -> Piece:
    """Take random merges into a piece, until `most` groups enter it."""
    is_merge = nodes["one"] != NONE
    closed = [n for n in entering if not is_merge[n]]
    unopened = [n for n in entering if is_merge[n]]
    inside = []
    while unopened and len(closed) + len(unopened) < most:
        inside.append(unopened.pop(rng.integers(len(unopened))))
        for part in parts(nodes, inside[-1]):
            (unopened if is_merge[part] else closed).append(part)
    return Piece(top, closed + unopened, inside)


def parts(nodes: Records, merge: int) -> list[int]:
    return [int(nodes["one"][merge]), int(nodes["other"][merge])]


def subproblem(instance: Instance, nodes: Records, piece: Piece, *, free: bool = False) -> tuple[Instance, Solution]:
    """The piece's instance and present solution. `free` frees the destination, and needs all arriving groups."""
    entering = nodes[piece.entering]
    members = [*piece.entering, *sorted(piece.inside)]
    parties = Parties(*(entering[name].copy() for name in ("at", "size", "key", "ready", "due")))
    number = np.full(len(nodes) + 1, ROOT, np.int32)
    number[members] = np.arange(len(members))
    at = nodes["at"][members]
    parent = number[nodes["parent"][members]]
    cost = float(nodes["rate"][members] @ nodes["length"][members])
    if piece.top == ROOT:
        alone_to = gathering_costs(instance.router, parties, entering["rate"]) if free else None
        own = replace(instance, parties=parties, apart=_apart(instance, nodes, piece), alone_to=alone_to)
        return own, Solution(at, parent, instance.destination, cost + instance.merge_cost * len(piece.inside))
    top = nodes[piece.top]  # all will merge anyway, so the merge cost is fixed; they must be no later than they are
    if instance.timed:
        parties.due[:] = top["ready"] * (1 + 1e-14)
    longest = _MOST_STRETCH * _depth(nodes, piece)
    to_destination, towards = instance.router.tree(top["at"], backward=True, limit=longest)
    own = Instance(
        router=instance.router,
        parties=parties,
        rates=instance.rates,
        apart=instance.apart[:0],
        merge_cost=0.0,
        destination=int(top["at"]),
        to_destination=to_destination,
        towards=towards,
    )
    return own, Solution(at, parent, own.destination, cost)


def _depth(nodes: Records, piece: Piece) -> float:
    """The length of the longest way through a piece."""
    depth = {piece.top: 0.0}
    for node in (*piece.inside, *piece.entering):
        depth[node] = depth[nodes["parent"][node]] + nodes["length"][node]
    return max(depth.values())


def _apart(instance: Instance, nodes: Records, piece: Piece) -> Records:
    """The pairs of entering groups that hold travellers who are kept apart."""
    if not len(instance.apart):
        return instance.apart
    party = np.full(len(nodes), NONE, np.int32)
    parent = nodes["parent"].tolist()
    party[piece.entering] = np.arange(len(piece.entering))
    for node in reversed(range(len(nodes))):
        if party[node] == NONE and parent[node] >= 0:
            party[node] = party[parent[node]]
    pairs = party[instance.apart]
    return np.asarray(pairs[(pairs != NONE).all(axis=1)])


def grafted(instance: Instance, nodes: Records, changes: Iterable[tuple[Piece, Solution, float]]) -> Solution:
    """The solution in which some pieces, which share no leg, have new solutions that gain so much."""
    builder = SolutionBuilder(instance)
    size = nodes["size"].tolist()
    cost = nodes["cost"].sum()
    builder.at = nodes["at"].tolist()
    builder.parent = nodes["parent"].tolist()
    destination = instance.destination
    for piece, solution, gain in changes:
        cost -= gain
        number = [*piece.entering, *range(len(size), len(size) + len(solution.at) - len(piece.entering))]
        added = solution.at[len(piece.entering) :].tolist()
        builder.at = builder.at + added
        builder.parent = builder.parent + added
        size = size + [0] * len(added)
        for node, above in zip(number, solution.parent.tolist()):
            builder.parent[node] = ROOT if above == ROOT else number[above]
            if above != ROOT:
                size[number[above]] += size[node]
        for merge in piece.inside:
            builder.parent[merge] = UNUSED
        if piece.top == ROOT:
            destination = solution.destination
            continue
        # The groups that reach the top apart merge there.
        last, *others = (node for node in number if builder.parent[node] == ROOT)
        for other in others:
            size.append(size[last] + size[other])
            last = builder.merge(last, other, solution.destination)
        # the top takes the last merge's place
        builder.at[piece.top] = builder.at[last]
        builder.parent[last] = UNUSED
        builder.parent = [piece.top if above == last else above for above in builder.parent]
    return ordered(np.array(builder.at), np.array(builder.parent), np.array(size), destination, cost, len(instance))
