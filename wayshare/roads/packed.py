"""A bundled map with modes as NumPy arrays, which open far quicker than a JSON network. Not for users' files."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from wayshare.roads.area import Area
from wayshare.roads.streets import Streets
from wayshare.solvers.routing.modes import Mode

_ARRAYS = ("tails", "heads", "lengths", "first_bend", "bends", "no_stop")


def save_packed(area: Area, path: Path) -> None:
    """For a directed map without shops."""
    streets = area.streets
    words = json.dumps([area.name, area.attribution, list(area.ids), streets.names, streets.classes]).encode()
    arrays: dict[str, Any] = {name: getattr(streets, name) for name in _ARRAYS}
    arrays |= {mode.value: seconds for mode, seconds in streets.seconds.items()}
    np.savez_compressed(path, words=np.frombuffer(words, np.uint8), given=area.given, **arrays)


def load_packed(path: Path) -> Area:
    with np.load(path) as file:
        name, attribution, ids, names, classes = json.loads(file["words"].tobytes())
        seconds = {mode: file[mode.value] for mode in Mode if mode.value in file}
        streets = Streets(names=names, classes=classes, seconds=seconds, **{key: file[key] for key in _ARRAYS})
        return Area(ids, streets, file["given"], directed=True, geographic=True, name=name, attribution=attribution)
