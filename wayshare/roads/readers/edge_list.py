"""A table with one road in each row."""

import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from wayshare.files.cells import Broken, Cell, DecimalMark, Row, cell_text
from wayshare.files.numbers import parse_number
from wayshare.files.reading import Basis, Reading
from wayshare.roads import limits
from wayshare.roads.area import Area
from wayshare.roads.geometry import distances
from wayshare.roads.graphs import to_lat_lon
from wayshare.roads.network_json import area_from_dict, refuse, shown
from wayshare.roads.readers import gmns
from wayshare.roads.readers.codes import choose_directions
from wayshare.roads.readers.edge_columns import AXES, ENDS, METRES_IN, TIME_ROLES, Header, choose_unit, unit_in
from wayshare.roads.readers.own_times import own_seconds
from wayshare.roads.readers.ways import no_roads
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text
from wayshare.solvers.routing.modes import Mode

Nodes = dict[str, dict[str, Any]]

_CLOSED_FROM = 1_000_000  # a cost back that osm2po writes for a one-way street
_USUAL_DETOUR = 1.2  # a road's length over the straight line between its ends
_RULES = {
    "both": "two-way for every road",
    "arcs": "one-way for every row",
    "paired": "two-way, each way with its own length where both are listed",
}


class _Road(NamedTuple):
    """Its length each way, in the file's unit; None where that way is closed."""

    tail: str
    head: str
    forward: float | None
    backward: float | None
    details: dict[str, str]
    modes: set[Mode]
    times: dict[str, float | None]  # by role


def read_edge_list(
    header: Header, decimal: DecimalMark, reading: Reading, modes: Sequence[Mode], beside: gmns.Beside
) -> Area:
    limits.refuse_network(0, len(header.rows))
    is_gmns = gmns.is_link_table(header.titles) and reading.rules.edge_exports
    others = gmns.companions(beside, reading) if is_gmns else gmns.Companions()
    nodes: Nodes = {}
    if not reading.rules.own_times and "reverse_cost" not in header.columns:
        header = header._replace(columns={role: at for role, at in header.columns.items() if role != "cost"})
    roads = _roads(header, decimal, reading, nodes)
    nodes |= {node["id"]: node for node in others.nodes if node["id"] in nodes}
    _place(list(nodes.values()), others.crs, header, reading)
    named = unit_in(header.titles[header.columns["length"]]) or others.unit
    metres = choose_unit(named, reading, *(_unit_by_coordinates(roads, nodes) if reading.rules.edge_exports else ()))
    usable = [road for road in roads if road.modes & set(modes or [Mode.DRIVE])]
    if not usable:
        raise no_roads(reading.source, modes)
    if closed := len(roads) - len(usable):
        reading.remarks.append(f'"{header.titles[header.columns["uses"]]}" closes {count_text(closed, "road")}.')
    arcs, directed = _arcs(usable, header, reading)
    edges = [[road.tail, road.head, (road.forward or 0.0) * metres, road.details] for road in arcs]
    area = area_from_dict({"directed": directed, "nodes": list(nodes.values()), "edges": edges})
    if not (modes and header.columns.keys() & {"uses", *TIME_ROLES}):
        return area
    seconds = {mode: _seconds(area, arcs, header, reading, mode) for mode in modes}
    return replace(area, streets=replace(area.streets, seconds=seconds))


def _seconds(area: Area, arcs: Sequence[_Road], header: Header, reading: Reading, mode: Mode) -> Floats:
    """A mode's own times, and estimates where it has none."""
    seconds = area.weights(mode)
    roles = [role for role, (owner, _) in TIME_ROLES.items() if owner is mode and role in header.columns]
    for role in reversed(roles):  # a time replaces a speed
        title = header.titles[header.columns[role]]
        values = np.array([road.times[role] for road in arcs], float)
        own = own_seconds(title, values, area.streets.lengths, mode, reading, is_speed=TIME_ROLES[role][1])
        seconds = np.where(np.isnan(own) | np.isinf(seconds), seconds, own.clip(max=limits.LONGEST_ROAD))
    if not roles:
        reading.remarks.append(f"Times for {mode.doing} are estimated from the roads' classes, or else a usual speed.")
    return np.where([mode in road.modes for road in arcs], seconds, np.inf)


def _time_in(cell: Cell, decimal: DecimalMark) -> float | None:
    """None for none. pgRouting writes a closed direction's time below 0."""
    return None if cell_text(cell).lower() in ("", "na", "n/a", "nan", "null") else abs(parse_number(cell, decimal))


def junction_in(cell: Cell) -> str:
    if isinstance(cell, Broken):
        raise InputError(f"{cell.cause}. Type the value itself.")
    if cell == "":
        raise InputError("the cell is empty. Name a junction.")
    return unicodedata.normalize("NFC", cell_text(cell))


def length_in(cell: Cell, decimal: DecimalMark) -> float:
    if not 0 <= (length := parse_number(cell, decimal)) <= limits.LONGEST_ROAD:
        raise InputError(f"the length is {cell_text(cell)}. Write a number from 0 to {limits.LONGEST_ROAD:g}.")
    return length


def _roads(header: Header, decimal: DecimalMark, reading: Reading, nodes: Nodes) -> list[_Road]:
    roads = list[_Road]()
    column = header.columns.get("oneway")
    directions = {} if column is None else choose_directions(header.titles[column], header.texts(column), reading)

    def read_rows() -> Iterator[str]:
        for row in header.rows:
            try:
                roads.append(_road(_values(row, header, decimal), directions, nodes))
            except InputError as error:
                yield f'"{reading.source}", row {row.number}, {error}'

    refuse(read_rows())
    if not roads:
        raise InputError(f'"{reading.source}" has headers and no roads. Add a row for each road.')
    return roads


def _values(row: Row, header: Header, decimal: DecimalMark) -> dict[str, Any]:
    """By role. Where the length is pgRouting's cost, it may be negative too."""
    values: dict[str, Any] = {}
    is_cost = "reverse_cost" in header.columns and "cost" not in header.columns
    for role, column in header.columns.items():
        cell = row.cells[column] if column < len(row.cells) else ""
        try:
            if role in ENDS:
                values[role] = junction_in(cell)
            elif role == "length":
                values[role] = parse_number(cell, decimal) if is_cost else length_in(cell, decimal)
            elif role in TIME_ROLES:
                values[role] = _time_in(cell, decimal)
            elif role in ("name", "class", "oneway", "uses"):
                values[role] = cell_text(cell)
            else:
                values[role] = None if cell == "" else parse_number(cell, decimal, small=role.endswith(("lat", "lon")))
        except InputError as error:
            raise InputError(f'column "{header.titles[column]}": {error}') from None
    if any(cell != "" for cell in row.cells[len(header.titles) :]):
        raise InputError("has more cells than the header. Put quotes round a value that has a comma in it.")
    return values


def _road(values: Mapping[str, Any], directions: Mapping[str, str], nodes: Nodes) -> _Road:
    for end in ENDS:
        node = nodes.setdefault(values[end], {"id": values[end]})
        for axis in AXES:
            if (value := values.get(f"{end}_{axis}")) is not None and abs(node.setdefault(axis, value) - value) > 1e-4:
                raise InputError(f"puts {shown(node['id'])} at {axis} {value}, not {node[axis]} as above. Choose one.")
    forward = backward = values["length"]
    direction = directions.get(values.get("oneway", ""), "both")
    opens = [direction in ("both", "forward"), direction in ("both", "backward")]
    if "reverse_cost" in values:
        cost = values.get("cost", forward)
        back = values["reverse_cost"]
        backward = backward if "cost" in values else back
        opens[0] &= cost is not None and cost >= 0
        opens[1] &= back is not None and back >= 0 and not (back == _CLOSED_FROM and cost != back)
    elif (values.get("cost") or 0) < 0:
        opens = [False, False]
    times = {role: values[role] for role in TIME_ROLES if role in values}
    details = {key: values[key] for key in ("name", "class") if key in values}
    lengths = forward if opens[0] else None, backward if opens[1] else None
    return _Road(values["from"], values["to"], *lengths, details, gmns.allowed_modes(values.get("uses", "")), times)


def _place(nodes: list[dict[str, Any]], crs: str, header: Header, reading: Reading) -> None:
    """Turn x and y into latitudes and longitudes, where they are on the globe."""
    points = [(node["x"], node["y"]) for node in nodes if "x" in node and "y" in node and "lat" not in node]
    if not points:
        return
    in_degrees = all(abs(x) <= 180 and abs(y) <= 90 for x, y in points) and max(np.ptp(points, axis=0)) < 1
    is_exported = "from_x" not in header.columns or "reverse_cost" in header.columns  # GMNS or pgRouting
    guess = f"EPSG:{crs}" if crs.isdigit() else crs or ("EPSG:4326" if in_degrees and is_exported else "plane")
    options = {"plane": "x and y on a plane", "EPSG:4326": "longitude and latitude"}
    basis = Basis.EVIDENT if crs else Basis.HARMLESS
    if (system := reading.choose("crs", "coordinates", guess, options, basis, free=True)) != "plane":
        to_lat_lon(nodes, [], system)


def _unit_by_coordinates(roads: Sequence[_Road], nodes: Nodes) -> tuple[str, str] | tuple[()]:
    """The unit in which the roads are a little longer than the straight lines between their ends."""
    known = [road for road in roads if road.forward and all({"lat", "lon"} <= nodes[end].keys() for end in road[:2])]
    ends = np.array([[(nodes[end]["lat"], nodes[end]["lon"]) for end in road[:2]] for road in known]).reshape(-1, 2, 2)
    ratios = distances(ends[:, 0], ends[:, 1]) / np.array([road.forward for road in known], float)
    if len(known) < 3 or not (metres := _USUAL_DETOUR * float(np.median(ratios))) > 0:
        return ()
    unit = min(("m", "km", "mi", "ft"), key=lambda unit: abs(np.log(METRES_IN[unit] / metres)))
    return unit, "The file does not say, but that fits its coordinates best."


def _arcs(roads: list[_Road], header: Header, reading: Reading) -> tuple[list[_Road], bool]:
    """The network's edges, each with its length `forward`, and whether they are directed."""

    def back(road: _Road) -> _Road:
        return road._replace(tail=road.head, head=road.tail, forward=road.backward)

    if {"oneway", "reverse_cost"} & header.columns.keys():
        return [arc for road in roads for arc in (road, back(road)) if arc.forward is not None], True
    roads = [road for road in roads if road.forward is not None]
    pairs = {road[:2] for road in roads if road.tail != road.head}
    lone = [road for road in roads if (road.head, road.tail) not in pairs]
    guess = "both" if len(lone) == len(roads) else "arcs" if 2 * len(lone) < len(roads) else "paired"
    why = "No column gives directions" + (", and most roads are listed once each way" if guess == "arcs" else "") + "."
    rule = reading.choose("directions", "directions", guess, _RULES, Basis.DOUBTFUL, why)
    return roads + [back(road) for road in lone if rule == "paired"], rule != "both"
