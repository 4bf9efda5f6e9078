"""What a scenario's `network` may be: a bundled map's name, a file's path, or an object."""

import difflib
import gzip
import json
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from wayshare.files.reading import Reading, stated_reading
from wayshare.files.rules import TODAY, Rules
from wayshare.roads.area import Area
from wayshare.roads.graphs import area_from_graph
from wayshare.roads.home import data_folder
from wayshare.roads.network_json import area_from_dict, shown
from wayshare.roads.packed import load_packed
from wayshare.roads.readers.any_file import read_area
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode

__all__ = [
    "BUNDLED",
    "area_from_graph",
    "bundled_area",
    "bundled_name",
    "is_file",
    "open_network",
    "read_network",
    "suited",
]

BUNDLED: Mapping[str, str] = {"gothenburg": "Gothenburg, Sweden", "coquimbo": "Coquimbo and La Serena, Chile"}


def open_network(
    spec: str | dict[str, Any], folder: Path | None, modes: Sequence[Mode] = (), rules: Rules = TODAY
) -> Area:
    return read_network(spec, folder, modes, rules)[0]


def read_network(
    spec: Any, folder: Path | None, modes: Sequence[Mode] = (), rules: Rules = TODAY
) -> tuple[Area, Reading | None]:
    """The area, and how it was read if it is a file's. `spec` may be {"file": path} with that reading's choices.

    Paths are relative to `folder`. Without a folder, as for an upload, no file but a bundled map is ever read.
    """
    if not isinstance(spec, str) and not (isinstance(spec, dict) and "file" in spec):
        return area_from_dict(spec), None
    reading = stated_reading(spec, "network", rules)
    spec = reading.source
    if spec.lower() in BUNDLED:
        return bundled_area(spec.lower(), timed=bool(modes)), None
    close = difflib.get_close_matches(spec[:50].lower(), BUNDLED, 1)
    maps = f'Did you mean "{close[0]}"?' if close else f"The bundled maps are: {', '.join(BUNDLED)}."
    if folder is None:
        raise InputError(
            f"The network {shown(spec)} is not a bundled map, and an uploaded scenario cannot name a file. "
            f"Open that file on the Areas page and then this scenario again, or put the network itself in it. {maps}"
        )
    if not is_file(folder / spec):
        raise InputError(f"The network {shown(spec)} is neither a bundled map nor a file in {folder}. {maps}")
    return read_area(folder / spec, modes, reading), reading


def bundled_area(name: str, *, timed: bool = False) -> Area:
    """Each map has two twins: the roads for driving, and all modes' roads with their times. They share junction ids."""
    return _bundled_twin(name, timed)


@cache
def _bundled_twin(name: str, timed: bool) -> Area:
    folder = data_folder() / "maps"
    if timed:
        return load_packed(folder / f"{name}-modes.npz")
    return area_from_dict(json.loads(gzip.decompress((folder / f"{name}.json.gz").read_bytes())))


def bundled_name(area: Area) -> str | None:
    """The name of the bundled map of which an area is either twin."""
    names = (name for name, title in BUNDLED.items() if title == area.name)
    return next((name for name in names if bundled_area(name, timed=bool(area.modes)).key == area.key), None)


def suited(area: Area, modes: Sequence[Mode]) -> Area:
    """Of a bundled map, the twin for a scenario with these modes, or with none. Any other area as it is."""
    name = bool(modes) != bool(area.modes) and bundled_name(area)
    return bundled_area(name, timed=bool(modes)) if name else area


def is_file(path: Path) -> bool:
    """False too for a name that no file could have."""
    try:
        return path.is_file()
    except (OSError, ValueError):
        return False
