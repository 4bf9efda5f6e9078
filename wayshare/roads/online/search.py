"""Places by name, within Nominatim's usage policy: our own user agent, one request a second, and answers cached."""

import json
import math
import threading
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import requests

from wayshare.roads import store
from wayshare.roads.boxes import Box, Place
from wayshare.roads.online.service import Service, refuse_if_off, user_agent
from wayshare.settings import settings
from wayshare.solvers.core.errors import InputError
from wayshare.workers import isolated

SILENCE = 10.0  # seconds; a search is over within three times that, its turn included
PAUSE = 1.0
MAX_LETTERS = 200
MAX_ANSWERS = 2000
LEAST_SIDE = 2.0  # km: an address or a station becomes the district around it

_turn = threading.Lock()
_last_request = -math.inf


def search(words: str, *, silence: float = SILENCE) -> list[Place]:
    """The best matches first, and at least one. Call it only when the user has turned search on and pressed Search."""
    query = " ".join(words.split())
    if not 0 < len(query) <= MAX_LETTERS:
        raise InputError(f'Type a place\'s name in at most {MAX_LETTERS} letters, such as "Shibuya, Tokyo".')
    service = Service("Nominatim", settings().nominatim_url, "WAYSHARE_NOMINATIM_URL", silence)
    path = settings().home / "searches" / f"{store.digest(service.url, query.casefold())}.cache"
    if (places := _remembered(path)) is None:
        refuse_if_off()
        if not _turn.acquire(timeout=silence):
            raise InputError("Many people are searching just now, and they take turns. Try again in a moment.")
        try:
            if (places := _remembered(path)) is None:
                places = _ask_in_turn(service, query, path)
        finally:
            _turn.release()
    if not places:
        raise InputError(f'No place called "{query}" was found. Check the spelling, add the country, or draw a box.')
    return places


def _remembered(path: Path) -> list[Place] | None:
    try:
        rows = json.loads(path.read_bytes())
        return [Place(name, Box(*box), (lat, lon), kind) for name, box, (lat, lon), kind in rows]
    except (OSError, ValueError, TypeError):
        return None


def _ask_in_turn(service: Service, query: str, path: Path) -> list[Place]:
    """The pause counts from the end of the last request: this process's, or another's by the cache folder's time."""
    global _last_request
    since = time.monotonic() - _last_request
    with suppress(OSError):
        since = min(since, abs(time.time() - path.parent.stat().st_mtime))
    time.sleep(max(PAUSE - since, 0))
    try:
        places = isolated.call(partial(_ask, service, query), "The search", service.silence + 9)
    finally:
        _last_request = time.monotonic()
    with suppress(OSError):
        store.write_cached(path, json.dumps(places).encode(), MAX_ANSWERS)
    return places


def _ask(service: Service, query: str) -> list[Place]:
    question = {"q": query, "format": "json", "limit": "5"}
    headers = {"User-Agent": user_agent()}
    with service.explained():
        response = requests.get(f"{service.url}/search", question, headers=headers, timeout=service.silence)
    reply = service.whole_reply(response)
    try:
        return [_place(match) for match in reply[:5]]
    except (KeyError, TypeError, ValueError):
        raise service.cut_short() from None


def _place(match: Any) -> Place:
    """Its point need not be the middle of its box: Tokyo's box takes in islands 1,800 km away."""
    south, north, west, east = map(float, match["boundingbox"])
    middle = Box(south, west, north, east).centre
    lat, lon = (float(match["lat"]), float(match["lon"])) if "lat" in match else middle
    if not all(abs(edge) <= 180 for edge in (south, north, west, east, lat, lon)):
        raise ValueError("not a box")
    least = Box.around(*middle, LEAST_SIDE) if west <= east else Box(south, west, north, east)
    box = Box(min(south, least.south), min(west, least.west), max(north, least.north), max(east, least.east))
    kind = str(match.get("addresstype") or match.get("type") or "").replace("_", " ")
    return Place(str(match["display_name"]), box, (lat, lon), kind)
