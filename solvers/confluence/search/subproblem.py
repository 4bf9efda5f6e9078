"""A piece of a tree as a problem of its own: the groups that enter it are its parties, and its top is their goal."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from wayshare.solvers.confluence.exact.table import NONE, Records
from wayshare.solvers.confluence.instance import Meeting, Parties, gathering_costs
from wayshare.solvers.confluence.search.forest import UNUSED, ordered
from wayshare.solvers.confluence.solution import ROOT, Sketch, Tree
from wayshare.solvers.routing.router import Router


class Piece(NamedTuple):
    """The nodes `entering` lead through the merges `inside` to the merge `top`, or with ROOT to the destination."""

    top: int
    entering: list[int]
    inside: list[int]


def grown(nodes: Records, top: int, entering: list[int], most: int, rng: np.random.Generator) -> Piece:
    """Take random merges into a piece, until `most` groups enter it."""
    is_merge = nodes["one"] != NONE
    closed, unopened, inside = [n for n in entering if not is_merge[n]], [n for n in entering if is_merge[n]], []
    while unopened and len(closed) + len(unopened) < most:
        inside.append(unopened.pop(rng.integers(len(unopened))))
        for part in parts(nodes, inside[-1]):
            (unopened if is_merge[part] else closed).append(part)
    return Piece(top, closed + unopened, inside)


def parts(nodes: Records, merge: int) -> list[int]:
    return [int(nodes["one"][merge]), int(nodes["other"][merge])]


def as_problem(meeting: Meeting, nodes: Records, piece: Piece, *, free: bool = False) -> tuple[Meeting, Tree]:
    """The piece's own meeting, and its present tree. `free` frees the destination, and needs all arriving groups."""
    entering, members = nodes[piece.entering], [*piece.entering, *sorted(piece.inside)]
    parties = Parties(*(entering[name].copy() for name in ("at", "size", "key", "ready", "due")))
    number = np.full(len(nodes) + 1, ROOT, np.int32)
    number[members] = np.arange(len(members))
    at, parent = nodes["at"][members], number[nodes["parent"][members]]
    cost = float(nodes["rate"][members] @ nodes["length"][members])
    if piece.top == ROOT:
        alone_to = gathering_costs(meeting.network, parties, entering["rate"]) if free else None
        own = replace(meeting, parties=parties, apart=_apart(meeting, nodes, piece), alone_to=alone_to)
        return own, Tree(at, parent, meeting.destination, cost + meeting.merge_cost * len(piece.inside))
    top = nodes[piece.top]  # all will merge anyway, so the merge cost is fixed; they must be no later than they are
    if meeting.timed:
        parties.due[:] = top["ready"] * (1 + 1e-14)
    longest = min(1.5 * nodes["length"][members].sum(), 3 * _depth(nodes, piece))
    to_goal, towards = Router(meeting.network).tree(top["at"], backward=True, limit=longest)
    own = Meeting(
        network=meeting.network,
        parties=parties,
        rates=meeting.rates,
        apart=meeting.apart[:0],
        merge_cost=0.0,
        destination=int(top["at"]),
        to_goal=to_goal,
        towards=towards,
    )
    return own, Tree(at, parent, own.destination, cost)


def _depth(nodes: Records, piece: Piece) -> float:
    """Half the length of the longest way through a piece."""
    depth = {piece.top: 0.0}
    for node in (*piece.inside, *piece.entering):
        depth[node] = depth[nodes["parent"][node]] + nodes["length"][node]
    return max(depth.values()) / 2


def _apart(meeting: Meeting, nodes: Records, piece: Piece) -> Records:
    """The pairs of entering groups that hold travellers who are kept apart."""
    if not len(meeting.apart):
        return meeting.apart
    party, parent = np.full(len(nodes), NONE, np.int32), nodes["parent"].tolist()
    party[piece.entering] = np.arange(len(piece.entering))
    for node in reversed(range(len(nodes))):
        if party[node] == NONE and parent[node] >= 0:
            party[node] = party[parent[node]]
    pairs = party[meeting.apart]
    return np.asarray(pairs[(pairs != NONE).all(axis=1)])


def grafted(meeting: Meeting, nodes: Records, changes: Iterable[tuple[Piece, Tree, float]]) -> Tree:
    """The tree in which some pieces, which share no leg, have new trees that gain so much."""
    sketch, size, cost = Sketch(meeting), nodes["size"].tolist(), nodes["cost"].sum()
    sketch.at, sketch.parent, destination = nodes["at"].tolist(), nodes["parent"].tolist(), meeting.destination
    for piece, tree, gain in changes:
        cost -= gain
        number = [*piece.entering, *range(len(size), len(size) + len(tree.at) - len(piece.entering))]
        added = tree.at[len(piece.entering) :].tolist()
        sketch.at, sketch.parent, size = sketch.at + added, sketch.parent + added, size + [0] * len(added)
        for node, above in zip(number, tree.parent.tolist()):
            sketch.parent[node] = ROOT if above == ROOT else number[above]
            if above != ROOT:
                size[number[above]] += size[node]
        for merge in piece.inside:
            sketch.parent[merge] = UNUSED
        if piece.top == ROOT:
            destination = tree.destination
            continue
        last, *others = (node for node in number if sketch.parent[node] == ROOT)
        for other in others:
            size.append(size[last] + size[other])
            last = sketch.merge(last, other, tree.destination)
        sketch.at[piece.top], sketch.parent[last] = sketch.at[last], UNUSED  # the top takes the last merge's place
        sketch.parent = [piece.top if above == last else above for above in sketch.parent]
    return ordered(np.array(sketch.at), np.array(sketch.parent), np.array(size), destination, cost, len(meeting))
