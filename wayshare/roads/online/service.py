"""What is common to asking any service: who we are, and what each kind of failure means for the user."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import metadata
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import requests

from wayshare.settings import settings
from wayshare.solvers.core.errors import InputError

REST = 30  # seconds that the public Overpass server asks for after too many requests
LONGEST_REST = 600


class TooManyRequests(InputError):
    seconds: float = REST


def user_agent() -> str:
    try:
        return f"Wayshare/{metadata.version('wayshare')}"
    except metadata.PackageNotFoundError:
        return "Wayshare"


def refuse_if_off() -> None:
    if not settings().downloads:
        raise InputError("Downloads and search are turned off here (WAYSHARE_DOWNLOADS). Open a map file instead.")


class Service(NamedTuple):
    kind: str
    url: str
    setting: str
    silence: float  # seconds

    def __str__(self) -> str:
        """Without the URL's path or password, as visitors see this."""
        return f"The {self.kind} server ({urlsplit(self.url).hostname or 'no host'})"

    @contextmanager
    def explained(self) -> Iterator[None]:
        """Turns the failures of `requests` into messages."""
        try:
            yield
        except requests.exceptions.ChunkedEncodingError:
            raise self.cut_short() from None
        except requests.RequestException as error:
            if isinstance(error, requests.Timeout) or "timed out" in str(error):
                raise InputError(f"{self} did not answer within {self.silence:g} s. Try again later.") from None
            raise InputError(
                f"{self} cannot be reached. Check the internet connection and {self.setting}. "
                "Bundled maps, areas downloaded before and map files all work offline."
            ) from None

    def whole_reply(self, response: requests.Response) -> Any:
        if response.status_code == 429:
            asked = response.headers.get("Retry-After", "")
            raise self._too_many("HTTP 429", int(asked) if asked.isdecimal() and len(asked) < 9 else 0)
        if response.status_code in (502, 503, 504):
            raise InputError(f"{self} is busy (HTTP {response.status_code}). Try again in a minute.")
        if response.status_code != 200:
            raise InputError(f"{self} refused (HTTP {response.status_code}). Try later, or check {self.setting}.")
        try:
            return response.json()
        except (ValueError, RecursionError):
            self.refuse_if_busy(response.text[:5000])
            raise self.cut_short() from None

    def refuse_if_busy(self, words: str) -> None:
        """Overpass may say that it is busy with status 200, on a web page or in a remark."""
        if "rate_limited" in words:
            raise self._too_many("too many requests", 0) from None
        if "too busy" in words or "Dispatcher_Client" in words:
            raise InputError(f"{self} says that it is too busy. Try again in a minute.") from None

    def _too_many(self, sign: str, asked: int) -> TooManyRequests:
        seconds = min(max(asked, REST), LONGEST_REST)
        refusal = TooManyRequests(f"{self} is busy ({sign}). Try again in {seconds} s.")
        refusal.seconds = seconds
        return refusal

    def cut_short(self) -> InputError:
        return InputError(f"{self} sent an incomplete or damaged reply, which was not used. Try again.")
