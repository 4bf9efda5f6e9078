"""What is common to asking any service: who we are, and what each kind of failure means for the user."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import metadata
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import requests

from wayshare.settings import settings
from wayshare.solvers.core.errors import InputError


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
        if response.status_code in (429, 502, 503, 504):
            raise InputError(f"{self} is busy (HTTP {response.status_code}). Try again in a minute.")
        if response.status_code != 200:
            raise InputError(f"{self} refused (HTTP {response.status_code}). Try later, or check {self.setting}.")
        try:
            return response.json()
        except (ValueError, RecursionError):
            raise self.cut_short() from None

    def cut_short(self) -> InputError:
        return InputError(f"{self} sent an incomplete or damaged reply, which was not used. Try again.")
