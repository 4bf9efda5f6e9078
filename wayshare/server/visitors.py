"""Each visitor's work, under an unguessable id that the page keeps in its URL, so that a reload loses nothing."""

import secrets
import threading
import time
from collections import OrderedDict
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from wayshare.server.weight import weigh
from wayshare.settings import settings

if TYPE_CHECKING:
    from wayshare.server.draft import Draft


@dataclass(eq=False)
class Visitor:
    id: str
    browser: str = ""  # the value of the cookie that marks it
    drafts: dict[str, "Draft"] = field(default_factory=dict)  # by page
    extras: dict[str, Any] = field(default_factory=dict)


class Visitors:
    """When there are too many, or they hold too much, those who have been away longest are forgotten."""

    def __init__(
        self, most: int = 500, seconds: float = 86_400, most_bytes: int = 1_000_000_000, weigh_every: float = 10.0
    ) -> None:
        self._most = most
        self._seconds = seconds
        self._most_bytes = most_bytes
        self._weigh_every = weigh_every
        self._known: OrderedDict[str, tuple[Visitor, float]] = OrderedDict()  # with when last seen, oldest first
        self._weights: dict[str, dict[int, int]] = {}
        self._weighed = time.monotonic()
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._known)

    def find(self, id: str | None) -> Visitor:
        """The visitor with this id, or else a new one. A new one never takes an id that came from outside."""
        with self._lock:
            now = time.monotonic()
            while self._known and now - next(iter(self._known.values()))[1] > self._seconds:
                self._forget_oldest()
            found = self._known.pop(id)[0] if id and id in self._known else Visitor(secrets.token_urlsafe(16))
            self._known[found.id] = found, now
            while len(self._known) > self._most:
                self._forget_oldest()
            if now - self._weighed >= self._weigh_every:
                self._shed_weight(now)
            return found

    def last_in(self, browser: str) -> str | None:
        """The id of the visitor who was seen last in this browser."""
        with self._lock:
            return next((id for id, (known, _) in reversed(self._known.items()) if known.browser == browser), None)

    def _shed_weight(self, now: float) -> None:
        for id, (known, seen) in self._known.items():
            if seen >= self._weighed - self._weigh_every:  # a visitor's work grows just after they are seen
                self._weights[id] = weigh(known)
        self._weighed = now
        while len(self._known) > 1 and self._bytes() > self._most_bytes:
            self._forget_oldest()

    def _bytes(self) -> int:
        return sum({part: size for weights in self._weights.values() for part, size in weights.items()}.values())

    def _forget_oldest(self) -> None:
        """Its jobs stop by themselves, as nobody touches them."""
        self._weights.pop(self._known.popitem(last=False)[0], None)


_visitors = Visitors(settings().visitors)


def visitor(id: str | None) -> Visitor:
    """The visitor of this server with this id, or else a new one, whose `id` the page must put in its URL."""
    return _visitors.find(id)


def last_visitor_in(browser: str) -> str | None:
    return _visitors.last_in(browser)
