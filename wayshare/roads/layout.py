"""Positions for junctions that have no coordinates."""

import math

import numpy as np
from scipy.sparse import csgraph, csr_array, diags_array
from scipy.sparse.linalg import spsolve

from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.routing.network import Network

PIVOTS = 16
MOST_FOR_STRESS = 200


def laid_out(network: Network, given: Floats) -> Floats:
    """`given` with every NaN row filled in. The same network is always laid out the same way."""
    roads = _drawn_lengths(network)
    parts, part_of = csgraph.connected_components(roads, directed=False)
    known = ~np.isnan(given[:, 0])
    anchored = np.isin(part_of, part_of[known])
    points = given.copy()
    if (between := anchored & ~known).any():
        points[between] = _between_neighbours(roads, given, np.flatnonzero(between), np.flatnonzero(known))
    if not anchored.all():
        groups = np.split(np.argsort(part_of, kind="stable"), np.cumsum(np.bincount(part_of, minlength=parts))[:-1])
        loose = sorted((group for group in groups if not anchored[group[0]]), key=len, reverse=True)
        packed = _packed([_part(roads[group][:, group]) if len(group) > 2 else _row(len(group)) for group in loose])
        points[np.concatenate(loose)] = _beside(packed, given[known]) if known.any() else packed * 100
    return points


def _drawn_lengths(network: Network) -> csr_array:
    """Lengths relative to the median, clipped so that no junctions coincide and none is far off the page."""
    lengths = network.out.length
    typical = np.median(lengths[lengths > 0]) if lengths.any() else 1.0
    least = 0.4 if len(lengths) < 8 * len(network) else 0.02  # a distance matrix holds its own shape
    drawn = np.clip(lengths, least * typical, 3 * typical) / typical
    roads = csr_array((drawn, network.out.other, network.out.first), shape=(len(network),) * 2)
    return roads.maximum(roads.T)


def _between_neighbours(roads: csr_array, given: Floats, unknown: np.ndarray, known: np.ndarray) -> Floats:
    """Each unknown junction at the mean of its neighbours (Tutte's embedding)."""
    links = (roads > 0).astype(np.float64)[unknown]
    laplacian = diags_array(links.sum(axis=1)) - links[:, unknown]
    return np.asarray(spsolve(laplacian.tocsc(), links[:, known] @ given[known])).reshape(-1, 2)


def _row(size: int) -> Floats:
    return np.column_stack([np.zeros(size), np.arange(size)])


def _part(roads: csr_array) -> Floats:
    """Classical scaling on the distances to a few far-apart pivots, refined if the part is small."""
    rows = [csgraph.dijkstra(roads, indices=0)]
    while len(rows) < min(PIVOTS, roads.shape[0]):
        rows.append(csgraph.dijkstra(roads, indices=int(np.min(rows, axis=0).argmax())))
    squared = np.array(rows).T ** 2
    centred = squared - squared.mean(axis=0) - squared.mean(axis=1, keepdims=True) + squared.mean()
    axes, weights, _ = np.linalg.svd(centred, full_matrices=False)
    points = axes[:, [1, 0]] * np.sqrt(weights[[1, 0]])
    points *= rows[0].max() / np.hypot(*(points - points[0]).T).max()
    points += (
        np.random.default_rng(0).uniform(-0.25, 0.25, points.shape) * roads.data.min()
    )  # parts twins, such as a star's tips
    if len(points) <= MOST_FOR_STRESS:
        points = _relaxed(points, csgraph.dijkstra(roads))
    points -= points.mean(axis=0)
    points = points @ np.linalg.eigh(points.T @ points)[1]  # the long side runs across the page
    return np.asarray(points * np.where(points[0] > 0, -1, 1))


def _relaxed(points: Floats, wanted: Floats) -> Floats:
    """Stress majorisation: each step brings distances on the page nearer to those by road."""
    pull = 1 / (wanted + np.diag(np.full(len(points), np.inf)))
    inverse = np.linalg.pinv(np.diag((pull**2).sum(axis=1)) - pull**2)
    for _ in range(150):
        apart = np.hypot(points[:, :1] - points[:, 0], points[:, 1:] - points[:, 1])
        push = pull / np.maximum(apart, 1e-9)
        points = inverse @ (push.sum(axis=1, keepdims=True) * points - push @ points)
    return points


def _packed(parts: list[Floats]) -> Floats:
    """Parts side by side on shelves, about as wide as high."""
    sizes = [np.ptp(part, axis=0) + 1 for part in parts]
    width = 1.5 * math.sqrt(sum(size.prod() for size in sizes))
    placed = []
    top = 0.0
    left = 0.0
    shelf = 0.0
    for part, (high, wide) in zip(parts, sizes):
        if left and left + wide > width:
            top = top - shelf
            left = 0.0
            shelf = 0.0
        placed.append(part + np.array([top - part[:, 0].max(), left - part[:, 1].min()]))
        left = left + wide
        shelf = max(shelf, high)
    return np.concatenate(placed)


def _beside(points: Floats, known: Floats) -> Floats:
    """`points`, shrunk and put to the right of the known ones."""
    span = float(np.ptp(known, axis=0).max()) or 0.01
    unit = (points - points.min(axis=0)) / max(float(np.ptp(points, axis=0).max()), 1.0)
    return np.asarray(unit * span / 2 + np.array([known[:, 0].min(), known[:, 1].max() + span / 10]))
