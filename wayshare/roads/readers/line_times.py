"""The travel times or speeds that GIS lines have in a column of their own."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from wayshare.files.reading import Basis, Reading
from wayshare.roads.readers.attributes import Tags
from wayshare.roads.readers.own_times import measure_in, own_seconds, usual_owner
from wayshare.roads.readers.ways import Numbers, Way
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.routing.modes import Mode


def time_columns(lines: Sequence[Tags], reading: Reading, modes: Sequence[Mode]) -> dict[str, tuple[Mode, bool]]:
    """The columns that give a mode's own times, each with that mode and whether it holds speeds."""
    headers = dict.fromkeys(header for cells in lines for header in cells)
    found = {header: measure for header in headers if (measure := measure_in(header))}
    timed = dict[str, tuple[Mode, bool]]()
    options = {header: f'"{header}"' for header in headers} | {"": "none"}
    is_street_map = "highway" in headers
    for mode in modes:
        owners = {header: usual_owner(x, modes, is_street_map=is_street_map) for header, x in found.items()}
        own = {h: x for h, x in found.items() if owners[h][0] is mode and _holds_amounts(lines, h)}
        guess = min(own, key=lambda header: own[header].is_speed, default="")
        if not guess and f"times.{mode}" not in reading.stated:
            continue
        is_sure = bool(guess) and not own[guess].is_speed and owners[guess][1] is Basis.EVIDENT
        basis = Basis.EVIDENT if is_sure else Basis.DOUBTFUL
        label = f"column of times or speeds for {mode.doing}"
        if header := reading.choose(
            f"times.{mode}", label, guess, options, basis, "It may be a limit, or another mode's."
        ):
            timed[header] = mode, header in found and found[header].is_speed
    return timed


def _holds_amounts(lines: Sequence[Tags], header: str) -> bool:
    return any(_amount(cells.get(header, "")) > 0 for cells in lines)


def _amount(text: str) -> float:
    return float(text.replace(",", ".")) if re.fullmatch(r"\d{1,12}([.,]\d+)?(e-\d+)?", text) else np.nan


def with_own_times(
    ways: Sequence[Way],
    owners: Numbers,
    roads: Sequence[Tags],
    metres: Floats,
    timed: Mapping[str, tuple[Mode, bool]],
    reading: Reading,
    modes: Sequence[Mode],
) -> list[Way]:
    """`owners` has each way's road, and `metres` each road's length."""
    result = list(ways)
    for header, (mode, is_speed) in timed.items():
        values = np.array([_amount(road.get(header, "")) for road in roads])
        seconds = own_seconds(header, np.where(values > 0, values, np.nan), metres, mode, reading, is_speed=is_speed)
        kmh = (3.6 * metres / np.maximum(seconds, 1e-3))[owners].tolist()
        result = [way.at_speed(own, [modes.index(mode)]) if own > 0 else way for way, own in zip(result, kmh)]
    return result
