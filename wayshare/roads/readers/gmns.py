"""The General Modeling Network Specification: a link.csv, with its nodes and its units in tables beside it."""

from collections.abc import Callable
from typing import Any, NamedTuple

from wayshare.files.cells import cell_text
from wayshare.files.numbers import parse_number
from wayshare.files.reading import Reading
from wayshare.files.sheet import read_sheet
from wayshare.roads.readers.codes import plain
from wayshare.roads.readers.edge_columns import UNIT_OF
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode

Beside = Callable[[str], bytes | None]  # the contents of a file of that name beside the one that is read

_USES = {
    Mode.DRIVE: {"auto", "car", "cars", "sov", "hov", "hov2", "hov3", "drive", "motorvehicle"},
    Mode.BIKE: {"bike", "bicycle", "cycle"},
    Mode.WALK: {"walk", "foot", "pedestrian", "ped"},
}


class Companions(NamedTuple):
    unit: str | None = None
    crs: str = ""
    nodes: tuple[dict[str, Any], ...] = ()  # with "id", "x" and "y"


def is_link_table(titles: list[str]) -> bool:
    return {"fromnodeid", "tonodeid"} <= set(map(plain, titles))


def allowed_modes(uses: str) -> set[Mode]:
    """An empty cell allows all."""
    words = {plain(word) for word in uses.replace(";", ",").replace("|", ",").split(",")} - {""}
    return {mode for mode in Mode if not words or "all" in words or words & _USES[mode]}


def companions(beside: Beside, reading: Reading) -> Companions:
    config = next(iter(_records(beside, "config.csv", reading)), {})
    try:
        nodes = [
            {"id": row["nodeid"], "x": row["xcoord"], "y": row["ycoord"]}
            for row in _records(beside, "node.csv", reading)
        ]
    except KeyError:
        raise InputError('"node.csv" needs "node_id", "x_coord" and "y_coord" in every row. Add them.') from None
    return Companions(UNIT_OF.get(plain(config.get("longlength", ""))), config.get("crs", ""), tuple(nodes))


def _records(beside: Beside, name: str, reading: Reading) -> list[dict[str, Any]]:
    if (data := beside(name)) is None:
        reading.remarks.append(
            f'It looks like GMNS, but has no "{name}" beside it. Zip the tables to open them together.'
        )
        return []
    reading.remarks.append(f'"{name}" beside it was read too.')
    sheet = read_sheet(data, name)
    records = []
    keys = [plain(cell_text(cell)) for cell in sheet.rows[0].cells]
    for row in sheet.rows[1:]:
        try:
            cells = ((key, cell) for key, cell in zip(keys, row.cells) if cell != "")
            records.append(
                {
                    k: parse_number(x, sheet.decimal, small=True) if k in ("xcoord", "ycoord") else cell_text(x)
                    for k, x in cells
                }
            )
        except InputError as error:
            raise InputError(f'"{name}", row {row.number}: {error}') from None
    return records
