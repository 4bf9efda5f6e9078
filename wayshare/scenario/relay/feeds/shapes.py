"""The way that a vehicle takes from each stop to the next."""

import numpy as np
import pandas as pd

from wayshare.roads.geometry import METRES_PER_DEGREE
from wayshare.scenario.relay.feeds.archive import Archive
from wayshare.solvers.core.arrays import Floats

_NUMBERS = ["shape_pt_lat", "shape_pt_lon", "shape_pt_sequence"]
_ASTRAY = 300  # metres: a shape that passes a stop further off is that of another trip
_TOLERANCE = 4 / METRES_PER_DEGREE  # corners that matter less are dropped
_MOST_PAIRS = 2_000_000  # of a stop and a piece of its shape


def read_shapes(archive: Archive, wanted: set[str]) -> dict[str, Floats]:
    def sift(rows: pd.DataFrame) -> pd.DataFrame:
        rows = rows[rows["shape_id"].isin(wanted)]
        return rows.assign(**{key: pd.to_numeric(rows[key], errors="coerce") for key in _NUMBERS}).dropna()

    table = archive.optional("shapes", [], ["shape_id", *_NUMBERS], sift).sort_values("shape_pt_sequence")
    shapes = {str(name): rows[_NUMBERS[:2]].to_numpy(float) for name, rows in table.groupby("shape_id")}
    return {name: simplified(x) for name, x in shapes.items() if len(x) > 1 and (np.abs(x) <= 180).all()}


def simplified(corners: Floats) -> Floats:
    import shapely

    return np.asarray(shapely.get_coordinates(shapely.simplify(shapely.linestrings(corners), _TOLERANCE)))


def ways_between(stops: Floats, shape: Floats | None) -> list[Floats]:
    """Along the shape, or else straight. On a loop a stop lies near the shape twice, so all are placed together."""
    straight = [stops[number : number + 2] for number in range(len(stops) - 1)]
    if shape is None or len(shape) < 2 or len(shape) * len(stops) > _MOST_PAIRS:
        return straight
    scale = METRES_PER_DEGREE * np.array([1, np.cos(np.radians(stops[0, 0]))])
    pieces = np.diff(shape, axis=0) * scale
    offsets = (stops[:, None] - shape[:-1]) * scale
    shares = np.clip((offsets * pieces).sum(axis=2) / np.maximum((pieces**2).sum(axis=1), 1e-9), 0, 1)
    away = np.linalg.norm(offsets - shares[..., None] * pieces, axis=2)
    on = _in_order(away)
    if away[np.arange(len(stops)), on].max() > _ASTRAY:
        return straight
    feet = [shape[piece] + shares[stop, piece] * pieces[piece] / scale for stop, piece in enumerate(on)]
    return [np.vstack([feet[n], shape[on[n] + 1 : on[n + 1] + 1], feet[n + 1]]) for n in range(len(stops) - 1)]


def _in_order(away: Floats) -> list[int]:
    """A piece of the shape for each stop, never going back, with the least distance in all."""
    totals = [away[0]]
    for row in away[1:]:
        totals.append(row + np.minimum.accumulate(totals[-1]))
    pieces = [int(totals[-1].argmin())]
    for total in reversed(totals[:-1]):
        pieces.append(int(total[: pieces[-1] + 1].argmin()))
    return pieces[::-1]
