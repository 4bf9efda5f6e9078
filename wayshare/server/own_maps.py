"""Maps that visitors opened from files, kept on disk so that they outlast a restart.

Each is kept as it was read, with its corrections, under a digest of its browser's cookie. So only that browser is
offered it, and the disk does not hold the cookie.
"""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from wayshare.roads import store
from wayshare.roads.area import Area
from wayshare.settings import settings

MOST_EACH = 5
MOST_BYTES = 1_000_000_000  # for all visitors together


class OwnMap(NamedTuple):
    key: str  # the area's
    name: str
    source: str  # the name of its file


def listed(browser: str) -> list[OwnMap]:
    """The most recently used first."""
    found = []
    for path in _paths(browser):
        with suppress(*store.UNREADABLE):
            facts = store.read_facts(path)
            found.append(OwnMap(*(facts[name] for name in OwnMap._fields)))
    return found


def load(browser: str, key: str) -> Area | None:
    return store.read_area(_path(browser, key))


def keep(browser: str, area: Area, source: str) -> None:
    """Beyond the limits, those that were used least recently go. Raises OSError."""
    _folder().mkdir(mode=0o700, parents=True, exist_ok=True)
    store.write_area(_path(browser, area.key), OwnMap(area.key, area.name, source)._asdict(), area)
    for old in _paths(browser)[MOST_EACH:]:
        old.unlink(missing_ok=True)
    size = 0
    for path in store.newest_first(_folder()):
        with suppress(FileNotFoundError):
            size += path.stat().st_size
            if size > MOST_BYTES:
                path.unlink()


def forget(browser: str, key: str) -> None:
    with suppress(OSError):
        _path(browser, key).unlink()


def _folder() -> Path:
    return settings().home / "uploads"


def _path(browser: str, key: str) -> Path:
    return _folder() / f"{store.digest(browser)}-{key}.cache"


def _paths(browser: str) -> list[Path]:
    return store.newest_first(_folder(), f"{store.digest(browser)}-*")
