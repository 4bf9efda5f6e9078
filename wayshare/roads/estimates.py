"""Giving modes to a network that is already made: fewer than it has, or times where it has none."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from wayshare.roads import limits
from wayshare.roads.area import Area
from wayshare.roads.geometry import distances
from wayshare.roads.streets import LONGEST_EDGE, Streets
from wayshare.roads.times import estimate_notice
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode


def refuse_missing(area: Area, modes: Sequence[Mode]) -> None:
    """Refuse a mode to which every road of an area is closed."""
    if missing := [mode for mode in modes if area.modes and mode not in area.modes]:
        name = f'The area "{area.name[:80]}"' if area.name else "The network"
        raise InputError(
            f"{name} has no roads for {' or '.join(mode.doing for mode in missing)}, only for "
            f'{" and ".join(mode.doing for mode in area.modes)}. Change the mode "{missing[0]}", or make the area '
            f"again from a map that has them: on the Areas page, or by `wayshare area MAP --mode {','.join(Mode)}`. "
            'In a JSON network, an edge is open to the modes in its "seconds".'
        )


def with_modes(area: Area, modes: Sequence[Mode]) -> Area:
    """With the times of just these modes, and without the edges that none of them may use."""
    refuse_missing(area, modes)
    if not modes or set(modes) == set(area.modes):
        return area
    seconds = {mode: area.weights(mode) for mode in Mode if mode in modes and area.edges_for(mode).any()}
    if closed := [mode.doing for mode in modes if mode not in seconds]:
        raise InputError(f"The network has no roads for {' or '.join(closed)}. Choose another mode.")
    used = np.any([area.edges_for(mode) for mode in modes], axis=0)
    streets = replace(area.streets, seconds=seconds, no_stop=np.flatnonzero(~area.may_stop))
    notices = () if area.modes else (estimate_notice(streets, modes),)
    return replace(area, streets=streets.subset(np.flatnonzero(used)), notices=(*area.notices, *notices))


def map_with_modes(area: Area, modes: Sequence[Mode], *, walks_estimated: bool) -> Area:
    """As `with_modes`, for a street map: walkers go both ways, and long streets get junctions along them.

    Walkers keep to the edges' directions only if the times for walking are the network's own.
    """
    if not modes:
        return area
    area = with_modes(area, modes)
    streets = area.streets
    if walks_estimated and Mode.WALK in modes and area.directed:
        back = streets.subset(np.flatnonzero(streets.one_way() & area.edges_for(Mode.WALK))).reversed()
        area = replace(area, streets=streets.joined(replace(back, seconds={Mode.WALK: back.seconds[Mode.WALK]})))
    return area if np.isnan(area.given).any() else _cut(area)


def _cut(area: Area) -> Area:
    """With each long edge that allows stops in equal pieces, which share its metres and seconds."""
    streets = area.streets
    ids = list(area.ids)
    points = area.given.tolist()
    counts = np.where(area.may_stop, np.ceil(streets.lengths / LONGEST_EDGE), 1).clip(1, 1e9).astype(np.intp)
    limits.refuse_network(0, int(counts.sum()))
    numbers: dict[tuple[float, ...], int] = {}  # so that a street's two directions share their new junctions
    tails = list[int]()
    heads = list[int]()
    shapes = list[list[list[float]]]()
    taken = set(ids)
    for edge in np.flatnonzero(counts > 1).tolist():
        tail = streets.tails.item(edge)
        head = streets.heads.item(edge)
        line = np.vstack([area.given[tail], streets.shape(edge), area.given[head]])
        along = np.r_[0, distances(line[:-1], line[1:]).cumsum()]
        marks = np.linspace(0, along[-1], counts[edge] + 1)
        chain = [tail]
        for step, mark in enumerate(marks[1:-1], 1):
            point = [round(float(np.interp(mark, along, line[:, axis])), 6) for axis in (0, 1)]
            low, high, step = (tail, head, step) if tail <= head else (head, tail, counts.item(edge) - step)
            if (key := (low, high, step, *point)) not in numbers:
                numbers[key] = len(ids)
                name = f"{ids[low]}_{ids[high]}_{step}"
                while name in taken:
                    name += "'"
                taken.add(name)
                ids.append(name)
                points.append(point)
            chain.append(numbers[key])
        tails += chain
        heads += [*chain[1:], head]
        shapes += [line[(start < along) & (along < end)].tolist() for start, end in pairwise(marks)]
    owners = np.repeat(np.flatnonzero(counts > 1), counts[counts > 1])
    whole = streets.subset(owners)
    pieces = Streets.of(tails, heads, whole.lengths / counts[owners], whole.names, whole.classes, shapes)
    pieces = replace(pieces, seconds={mode: times / counts[owners] for mode, times in whole.seconds.items()})
    streets = streets.subset(np.flatnonzero(counts == 1)).joined(pieces)
    return replace(area, ids=ids, given=np.array(points), streets=streets)
