"""Shared links: copies of scenarios, kept in one SQLite file so that they outlive the server."""

import base64
import hashlib
import json
import sqlite3
import time
import zlib
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from typing import Any
from weakref import WeakValueDictionary

from wayshare.roads.area import Area
from wayshare.roads.network_json import area_from_dict
from wayshare.settings import settings
from wayshare.solvers.core.errors import InputError

MOST_LINKS = 10_000
MOST_BYTES = 500_000_000
GONE = "This link does not open a scenario: it is incomplete, or has expired. Ask its sender for a new one."

_FILE = "shares.sqlite"
_DAMAGED = (
    f'This server\'s file of shared links, "{_FILE}" in WAYSHARE_HOME, is damaged. Save the scenario as a file '
    "instead. The host can restore that file from a backup, or delete it, which ends the links made so far."
)
_TABLES = """
CREATE TABLE IF NOT EXISTS links (token TEXT PRIMARY KEY, used REAL, area TEXT, document BLOB);
CREATE TABLE IF NOT EXISTS areas (key TEXT PRIMARY KEY, network BLOB);
"""
_BYTES = "SELECT (SELECT total(length(document)) FROM links) + (SELECT total(length(network)) FROM areas)"
_in_use: WeakValueDictionary[str, Area] = WeakValueDictionary()  # a class that opens one link holds one area


def share(document: Mapping[str, Any], area: Area) -> str:
    """Keep a copy, and return its token. That is a digest of the copy, so sharing it again stores nothing more."""
    text = json.dumps(document).encode()
    token = base64.b32encode(hashlib.sha256(area.key.encode() + text).digest()[:15]).decode().lower()
    with _store() as store:
        known = store.execute("SELECT 1 FROM areas WHERE key = ?", [area.key]).fetchone()
        if not known:
            network = zlib.compress(json.dumps(area.to_dict()).encode())
            store.execute("INSERT INTO areas VALUES (?, ?)", [area.key, network])
        store.execute("REPLACE INTO links VALUES (?, ?, ?, ?)", [token, time.time(), area.key, zlib.compress(text)])
        _forget_least_used(store)
    _in_use.setdefault(area.key, area)
    return token


def open_share(token: str) -> tuple[dict[str, Any], Area]:
    """A copy of the shared document, which the caller may change, and its area."""
    with _store() as store:
        query = "SELECT document, key, network FROM links JOIN areas ON area = key WHERE token = ?"
        row = store.execute(query, [token]).fetchone() if token.isascii() else None
        if row is None:
            raise InputError(GONE)
        store.execute("UPDATE links SET used = ? WHERE token = ?", [time.time(), token])
    document, key, network = row
    try:
        area = _in_use.get(key) or _in_use.setdefault(key, area_from_dict(json.loads(zlib.decompress(network))))
        return json.loads(zlib.decompress(document)), area
    except zlib.error as error:
        raise InputError(_DAMAGED) from error


@contextmanager
def _store() -> Iterator[sqlite3.Connection]:
    """One transaction."""
    home = settings().home
    try:
        home.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(home / _FILE, timeout=30)) as store, store:
            store.executescript(_TABLES + "BEGIN IMMEDIATE;")
            yield store
    except (OSError, sqlite3.Error) as error:
        if getattr(error, "sqlite_errorcode", 0) & 0xFF in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            raise InputError(_DAMAGED) from error
        reason = error.strerror if isinstance(error, OSError) else error
        raise InputError(
            f"This server cannot keep shared links in {_FILE} ({reason}). Save the scenario as a file instead, "
            "or have the host set WAYSHARE_HOME to a folder that can be written."
        ) from error


def _forget_least_used(store: sqlite3.Connection) -> None:
    while (count := store.execute("SELECT count(*) FROM links").fetchone()[0]) > 1:
        if count <= MOST_LINKS and store.execute(_BYTES).fetchone()[0] <= MOST_BYTES:
            return
        store.execute("DELETE FROM links WHERE token = (SELECT token FROM links ORDER BY used LIMIT 1)")
        store.execute("DELETE FROM areas WHERE key NOT IN (SELECT area FROM links)")
