"""Origin-destination tables: a list of trips between zones, junctions or points, or a matrix of them."""

from dataclasses import replace

import numpy as np
import shapely

from wayshare.roads.area import Area
from wayshare.scenario.demand.columns import Columns
from wayshare.scenario.demand.names import JUNCTIONS, Names, is_total
from wayshare.scenario.demand.roles import ENDS, Layout, Roles, roles_of
from wayshare.scenario.demand.zones import Flows, Zones
from wayshare.scenario.fields import shown
from wayshare.scenario.tables import values
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text, names_text

_MOST_UNKNOWN = 0.25  # the share of the trips that may have an end in no zone, as those that leave a region do


def read_flows(table: Columns, layout: Layout, area: Area, zones: Zones | None) -> Zones:
    """The places of the result are the `zones`, if the table names them."""
    names = Names(area, zones)
    if layout is Layout.MATRIX:
        ends, trips = _matrix(table, names)
        return _between_names(table, ends, trips, names, area, zones, ", with origins down and destinations across")
    roles = roles_of(table, names)
    trips = table.weights(roles["weight"]) if "weight" in roles else np.ones(len(table.rows))
    how = f", weighted by {table.label(roles['weight'])}" if "weight" in roles else ", with one trip for each row"
    starts, finishes = (_points(table, roles, end) for end in ENDS)
    if starts is not None and finishes is not None:
        return _between_points(table, starts, finishes, trips, how)
    if not all(end in roles for end in ENDS):
        raise InputError(
            f'"{table.name}" has neither zones nor trips that can be found: its columns are {table.listed()}. '
            'Say what each holds, or call them "lat", "lon" and "weight"; or "origin", "destination" and "trips". '
            "If it names zones, open their file too."
        )
    ends = [name for end in ENDS for name in table.texts(roles[end])]
    return _between_names(table, ends, trips, names, area, zones, how)


def _points(table: Columns, roles: Roles, end: str) -> Floats | None:
    """Each row's [x, y] at this end, from two columns or from one; NaN where it has none."""
    if f"{end}_lat" in roles and f"{end}_lon" in roles:
        return np.column_stack([table.coordinates(roles[f"{end}_{axis}"], may_lack=True) for axis in ("lon", "lat")])
    points = [values.point(text) for text in table.texts(roles[end])] if end in roles else []
    if not any(points):
        return None
    return np.array([(point["lon"], point["lat"]) if point else (np.nan, np.nan) for point in points])


def _between_points(table: Columns, starts: Floats, finishes: Floats, trips: Floats, how: str) -> Zones:
    whole = np.isfinite(np.c_[starts, finishes]).all(axis=1)
    if not whole.any():
        raise InputError(f'No row of "{table.name}" has all four coordinates. Fill them in.')
    if not whole.all():
        rows = count_text(int((~whole).sum()), "row")
        table.reading.remarks.append(f"Left out {rows} that lack a coordinate, from {table.rows[whole.argmin()]} on.")
    places, numbers = _at_points(np.r_[starts[whole], finishes[whole]])
    return _with_trips(table, places, numbers, trips[whole], f"points{how}")


def _at_points(points: Floats) -> tuple[Zones, Ints]:
    distinct, numbers = np.unique(points, axis=0, return_inverse=True)
    return Zones(name="", shapes=shapely.points(distinct), residents=np.ones(len(distinct))), numbers.astype(np.int32)


def _with_trips(table: Columns, places: Zones, numbers: Ints, trips: Floats, between: str) -> Zones:
    """`numbers` has all the origins, and then all the destinations."""
    pairs = count_text(int(np.count_nonzero(trips)), "origin-destination pair")
    table.reading.remarks.append(f"It has {pairs} between {between}.")
    return replace(places, name=table.name, flows=Flows(numbers[: len(trips)], numbers[len(trips) :], trips))


def _matrix(table: Columns, names: Names) -> tuple[list[str], Floats]:
    """All the origins' names and then all the destinations', and the trips.

    A last row or column that is no place and adds up the others is a total, whatever it is called.
    """
    corner, *titles = table.cells
    if not titles:
        raise InputError(f'"{table.name}" has only one column. A matrix has the same zones across and down.')
    down = list(table.texts(corner))
    across = [table.headers[title] for title in titles]
    trips = np.array([table.weights(title) for title in titles])
    for ends, lines in ((across, trips), (down, trips.T)):
        if len(ends) > 2 and np.allclose(lines[-1], lines[:-1].sum(axis=0)) and not names.are_mostly_known(ends[-1:]):
            ends[-1] = "Total"
    origins = np.tile(np.array(down, object), len(across))
    destinations = np.repeat(np.array(across, object), len(down))
    return [*origins, *destinations], trips.ravel()


def _between_names(
    table: Columns, ends: list[str], trips: Floats, names: Names, area: Area, zones: Zones | None, how: str
) -> Zones:
    distinct = dict.fromkeys(ends)
    way = names.choose_way(distinct, " ".join(table.headers.values()), table.reading)
    index = names.numbers(way, distinct)
    numbers = np.array([index.get(name, -1) for name in ends], np.int32).reshape(2, -1)
    totals = {name for name in distinct if name not in index and is_total(name)}
    is_sum = np.array([name in totals for name in ends]).reshape(2, -1).any(axis=0)
    kept = (numbers >= 0).all(axis=0)
    if totals:
        table.reading.leave_out("the totals")
    if (lost := ~kept & ~is_sum).any() or not kept.any():
        lost_ends = dict.fromkeys(name for name, is_lost in zip(ends, np.tile(lost, 2)) if is_lost)
        unknown = [shown(name) for name in lost_ends or distinct if name not in index]
        share = trips[lost].sum() / (trips[~is_sum].sum() or 1) if kept.any() else 1.0
        _tell_of_unknown(table, unknown, share, zones)
    if zones and way != JUNCTIONS:
        return _with_trips(table, zones, numbers[:, kept].ravel(), trips[kept], f'the zones of "{zones.name}"{how}')
    places, at = _at_points(area.points[numbers[:, kept].ravel(), ::-1])
    return _with_trips(table, places, at, trips[kept], f"junctions{how}")


def _tell_of_unknown(table: Columns, unknown: list[str], share: float, zones: Zones | None) -> None:
    """`share` is that of the trips which start or end at these names."""
    among = f'zone of "{zones.name}" and no junction' if zones else "junction, and there are no zones"
    found = f"names {names_text(unknown, most=4)}, which is no {among}"
    if share > _MOST_UNKNOWN:
        is_rounded = any("e+" in name.lower() for name in unknown)
        remedy = (
            "A spreadsheet has rounded these codes: save them again as text."
            if is_rounded
            else 'Open the file with its zones too, or give "origin_lat", "origin_lon", "destination_lat" and '
            '"destination_lon".'
        )
        raise InputError(f'"{table.name}" {found}. {remedy}')
    table.reading.remarks.append(f"It {found}. Those trips are left out: {share:.1%} of all.")
