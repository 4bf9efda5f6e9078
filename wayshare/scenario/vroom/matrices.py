"""A VROOM file's own matrices as a network: a junction for each place in use, and an edge for each pair."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from wayshare.files.limits import MAX_EDGES, check_count
from wayshare.scenario.vroom.model import Input
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode

_ROUNDING = 2.0  # seconds by which a way round may be quicker, in a matrix of whole numbers
_MOST_TRIED = 100  # places, as the middle of a way round


def matrices_of(given: Input, profile: str) -> dict[str, Any]:
    return given.matrices.get(profile) or ({} if given.matrix is None else {"durations": given.matrix})


def part_in_use(matrices: Mapping[str, Any], key: str, rows: list[int]) -> Floats | None:
    if key not in matrices:
        return None
    try:
        part = [[matrices[key][a][b] for b in rows] for a in rows]
        if all(type(value) in (int, float) and 0 <= value <= 1e10 for line in part for value in line):
            return np.array(part, np.float64)
    except (TypeError, LookupError):
        pass
    raise InputError(
        f'The VROOM file\'s "{key}" do not cover its places. Give at least {max(rows) + 1} rows, '
        "each of as many numbers from 0."
    )


def edges_of(ids: list[str], metres: Floats, seconds: Mapping[Mode, Floats]) -> list[list[Any]]:
    times = {mode.value: matrix.tolist() for mode, matrix in seconds.items()}
    return [
        [ids[a], ids[b], length, *([{"seconds": {mode: each[a][b] for mode, each in times.items()}}] if times else [])]
        for a, line in enumerate(metres.tolist())
        for b, length in enumerate(line)
    ]


def edges_by_mode(ids: list[str], metres: Mapping[Mode, Floats], seconds: Mapping[Mode, Floats]) -> list[list[Any]]:
    """An edge has one length, so modes whose distances differ have edges of their own."""
    alike = dict[bytes, list[Mode]]()
    for mode in seconds:
        alike.setdefault(metres[mode].tobytes(), []).append(mode)
    check_count(len(ids) ** 2 * len(alike), "pairs of places", "matrices", MAX_EDGES)
    return [
        edge for modes in alike.values() for edge in edges_of(ids, metres[modes[0]], {x: seconds[x] for x in modes})
    ]


def has_shortcuts(seconds: Floats) -> bool:
    middles = range(min(len(seconds), _MOST_TRIED))
    return any((seconds[:, [via]] + seconds[via] + _ROUNDING < seconds).any() for via in middles)
