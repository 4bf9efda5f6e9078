"""Downloaded areas on disk, so that they open again offline. They are public map data, and all visitors share them.

Nothing that a visitor uploads or types is ever put among them. An area's file has two lines: some facts about it, and
its network.
"""

import gzip
import hashlib
import json
import os
import zlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from wayshare.files.writing import write_whole
from wayshare.roads.area import Area
from wayshare.roads.boxes import Box
from wayshare.roads.network_json import area_from_dict
from wayshare.settings import settings
from wayshare.solvers.routing.modes import Mode

MAX_AREAS = 100
NO_SHOPS = "The streets came, but not the shops. Download the same box to ask for those again."
UNREADABLE = (OSError, ValueError, EOFError, LookupError, TypeError, zlib.error)


class Saved(NamedTuple):
    name: str
    box: Box
    mode: str  # its `label`
    junctions: int
    day: str


def saved_areas() -> list[Saved]:
    """The most recently used first."""
    found = []
    for path in newest_first(_folder()):
        with suppress(*UNREADABLE):
            facts = read_facts(path)
            found.append(Saved(facts["name"], Box(*facts["box"]), facts["mode"], facts["junctions"], facts["day"]))
    return found


def label(modes: Sequence[Mode]) -> str:
    """What an area is saved under, beside its box."""
    return f"{','.join(mode for mode in Mode if mode in modes)} with times" if modes else "drive without times"


def _labels(modes: Sequence[Mode]) -> list[str]:
    """Areas of format 1 have one mode's roads, and are saved under its name."""
    return [label(modes), *((modes or [Mode.DRIVE]) if len(modes) < 2 else ())]


def is_saved(box: Box, modes: Sequence[Mode]) -> bool:
    return any(os.path.isfile(_path(box, name)) for name in _labels(modes))


def find(box: Box, modes: Sequence[Mode]) -> Area | None:
    return next(filter(None, (load(box, name) for name in _labels(modes))), None)


def load(box: Box, mode: str) -> Area | None:
    return read_area(_path(box, mode))


def save(box: Box, mode: str, area: Area) -> None:
    facts = Saved(area.name, box, mode, len(area.ids), date.today().isoformat())
    write_area(_path(box, mode), facts._asdict(), area)
    _keep_newest(_folder(), MAX_AREAS)


def read_facts(path: Path) -> Any:
    """Without reading the network. Raises one of UNREADABLE."""
    with gzip.open(path) as file:
        return json.loads(file.readline())


def read_area(path: Path) -> Area | None:
    """None if it was never saved, or is damaged."""
    try:
        facts, network = map(json.loads, gzip.decompress(path.read_bytes()).splitlines())
        notices = (NO_SHOPS if text.startswith(NO_SHOPS.split(".")[0]) else text for text in facts["notices"])
        area = replace(area_from_dict(network), notices=tuple(notices))
    except UNREADABLE:
        return None
    with suppress(OSError):
        os.utime(path)
    return area


def write_area(path: Path, facts: dict[str, Any], area: Area) -> None:
    parts = facts | {"notices": area.notices}, area.to_dict()
    text = "\n".join(json.dumps(part, separators=(",", ":")) for part in parts)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_whole(path, gzip.compress(text.encode(), 3))


def write_cached(path: Path, data: bytes, most_files: int) -> None:
    """Write a file whole or not at all, and delete the oldest in its folder beyond `most_files`."""
    path.parent.mkdir(parents=True, exist_ok=True)
    write_whole(path, data)
    _keep_newest(path.parent, most_files)


def _keep_newest(folder: Path, most_files: int) -> None:
    for old in newest_first(folder)[most_files:]:
        old.unlink(missing_ok=True)


def digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:24]


def _folder() -> Path:
    return settings().home / "areas"


def _path(box: Box, mode: str) -> Path:
    return _folder() / f"{digest([f'{edge:.5f}' for edge in box], mode)}.cache"


def newest_first(folder: Path, pattern: str = "*") -> list[Path]:
    times = {}
    with suppress(OSError):
        for path in folder.glob(f"{pattern}.cache"):
            with suppress(OSError):
                times[path] = path.stat().st_mtime_ns
    return sorted(times, key=times.__getitem__, reverse=True)
