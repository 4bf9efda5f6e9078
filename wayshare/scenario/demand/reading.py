"""Weighted zones or points, and origin-destination tables, from users' files."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from wayshare.files.reading import Reading
from wayshare.roads.area import Area
from wayshare.scenario.demand.columns import Columns, file_columns
from wayshare.scenario.demand.flows import read_flows
from wayshare.scenario.demand.roles import Layout, Roles, layout_of, roles_of
from wayshare.scenario.demand.zones import FARTHEST, Zones, cover
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text, length_text

File = tuple[bytes, Reading]
_ASKED_AT_NEED = ("encoding", "separator", "decimal")
_SHORT_FORMS = ("weight", "jobs")  # of "columns", which a matrix does not have
_MOSTLY_DISTINCT = 0.9  # of the labels in a column that names zones; a zone in several parts has several rows


def read_demand(data: bytes, reading: Reading, area: Area, zones: Zones | None = None) -> Zones:
    """An origin-destination table may name these `zones`."""
    return read_files([(data, reading)], area, zones)


def read_files(files: Sequence[File], area: Area, known: Zones | None) -> Zones:
    """The last file counts. With it goes the table of trips that names its zones, or the zones that it names.

    `known` are the zones that a table may name if no file has any. The last reading tells of files that are not used.
    """
    tables = [file_columns(data, reading, geographic=area.geographic) for data, reading in files]
    layouts = [layout_of(table) for table in tables]
    places = [table for table, layout in zip(tables, layouts) if layout is Layout.ZONES][-1:]
    trips: Sequence[tuple[Columns, Layout]] = [
        (table, layout) for table, layout in zip(tables, layouts) if layout is not Layout.ZONES
    ][-1:]
    last = tables[-1]
    zones = _zones(places[0]) if places else known
    found = zones
    used = places
    for table, layout in trips:
        try:
            flows = read_flows(table, layout, area, zones)
        except InputError as refusal:
            if table is last:
                raise
            last.reading.remarks += refusal.messages[:1]
            continue
        names_zones = zones is not None and flows.shapes is zones.shapes
        if names_zones or table is last:
            found = flows
            used = [table, *places] if names_zones else [table]
    assert found is not None
    for table, layout in zip(tables, layouts):
        if table in used:
            table.reading.refuse_unasked(_ASKED_AT_NEED if layout is Layout.MATRIX else _ASKED_AT_NEED + _SHORT_FORMS)
        else:
            last.reading.remarks.append(f'It replaces "{table.name}", which is not used.')
    _tell_what_is_off_the_map(found, area, used[0].reading)
    return found


def try_reading(files: Sequence[File], area: Area, known: Zones | None) -> tuple[Zones | InputError, list[Reading]]:
    """For a process of its own, from which the readings must come back after a refusal too."""
    readings = [reading for _, reading in files]
    try:
        return read_files(files, area, known), readings
    except InputError as refusal:
        return refusal, readings


def _zones(table: Columns) -> Zones:
    roles = roles_of(table)
    table = table.without_totals()
    shapes = _shapes(table, roles)
    texts = {title: table.texts(title) for title in table.cells if title not in (roles.get("at"), roles.get("jobs"))}
    is_guessed = {choice.key for choice in table.reading.doubts}
    labels = {
        title: each
        for title, each in texts.items()
        if len(set(each)) >= _MOSTLY_DISTINCT * len(each)
        and (title not in roles.values() or f"columns.{title}" in is_guessed)
    }
    zones = Zones(
        name=table.name,
        shapes=shapes,
        residents=table.weights(roles["weight"]) if "weight" in roles else np.ones(len(shapes)),
        jobs=table.weights(roles["jobs"]) if "jobs" in roles else None,
        labels=labels,
    )
    noun = "point" if (shapely.get_dimensions(shapes) == 0).all() else "zone"
    how = f"weighted by {table.label(roles['weight'])}" if "weight" in roles else "which weigh alike"
    table.reading.remarks.append(f"It has {count_text(len(zones), noun)}, {how}.")
    return zones


def _shapes(table: Columns, roles: Roles) -> NDArray[Any]:
    if table.shapes is not None:
        return table.shapes
    if "at_lat" in roles and "at_lon" in roles:
        return np.asarray(shapely.points(table.coordinates(roles["at_lon"]), table.coordinates(roles["at_lat"])))
    if "at" in roles:
        return table.written_shapes(roles["at"])
    raise InputError(
        f'"{table.name}" does not say where its zones are: its columns are {table.listed()}. '
        'Say which hold the latitude and the longitude, or call them "lat" and "lon".'
    )


def _tell_what_is_off_the_map(zones: Zones, area: Area, reading: Reading) -> None:
    on_map = np.isin(np.arange(len(zones)), cover(zones, area, np.ones(len(area.ids), bool)).zones)
    weights = zones.flows.trips if zones.flows else zones.residents
    flows = zones.flows
    kept = weights[on_map[flows.origins] & on_map[flows.destinations] if flows else on_map].sum()
    if not weights.any():
        raise InputError(f'All the weights in "{zones.name}" are 0 or empty. Fill them in, or choose another column.')
    if not kept:
        raise InputError(
            f'Nothing that has a weight in "{zones.name}" lies on this map. '
            "Open the map of its town first, and see that latitude and longitude are not swapped."
        )
    if (lost := 1 - kept / weights.sum()) > 1e-9:
        places = count_text(int((~on_map).sum()), "place")
        far = length_text(FARTHEST)
        reading.remarks.append(f"Left out {places} more than {far} from the streets, with {lost:.1%} of the weight.")
