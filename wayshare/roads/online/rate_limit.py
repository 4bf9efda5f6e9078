"""Overpass's rules of use: one request at a time, and a rest after it has said that there were too many.

They hold for all visitors and for all commands that share a WAYSHARE_HOME, through a small SQLite file whose lock the
system frees when its holder dies.
"""

import atexit
import math
import os
import shutil
import sqlite3
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import cache
from pathlib import Path

from wayshare.roads.online.service import LONGEST_REST, Service, TooManyRequests
from wayshare.settings import settings
from wayshare.solvers.core.errors import InputError

_LOOK_SECONDS = 0.2  # between looks at the stop, while another has the turn


@contextmanager
def turn(service: Service, stop: threading.Event | None = None) -> Iterator[None]:
    """Wait until nobody else is asking. Refuses during a rest, and begins one if TooManyRequests is raised within."""
    with closing(sqlite3.connect(_path(), timeout=_LOOK_SECONDS)) as file:
        _wait(file, time.monotonic() + 2 * service.silence, stop or threading.Event())
        file.execute("CREATE TABLE IF NOT EXISTS rests (url TEXT PRIMARY KEY, until REAL)")
        for (until,) in file.execute("SELECT until FROM rests WHERE url = ?", [service.url]).fetchall():
            if 0 < (left := until - time.time()) <= LONGEST_REST:
                raise InputError(f"{service} was busy, and asked for a rest. Try again in {math.ceil(left)} s.")
        try:
            yield
        except TooManyRequests as refusal:
            file.execute("REPLACE INTO rests VALUES (?, ?)", [service.url, time.time() + refusal.seconds])
            file.commit()
            raise


def _path() -> Path:
    """In the folder for temporary files, if the home cannot be written."""
    with suppress(OSError):
        settings().home.mkdir(parents=True, exist_ok=True)
        if os.access(settings().home, os.W_OK):
            return settings().home / "overpass.sqlite"
    return _spare_folder() / "overpass.sqlite"


@cache
def _spare_folder() -> Path:
    atexit.register(shutil.rmtree, folder := tempfile.mkdtemp(prefix="wayshare-"), ignore_errors=True)
    return Path(folder)


def _wait(file: sqlite3.Connection, deadline: float, stop: threading.Event) -> None:
    while not stop.is_set() and time.monotonic() < deadline:
        try:
            file.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise InputError(f'"overpass.sqlite" in WAYSHARE_HOME cannot be used ({error}). Delete it.') from None
        else:
            return
    raise InputError("Another download is under way, and they take turns. Try again in a minute.")
