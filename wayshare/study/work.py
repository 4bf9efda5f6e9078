"""Work that falls into independent runs. `spreading.py` has the ways to do them."""

import threading
from collections.abc import Iterable, Iterator, Sequence
from typing import Protocol, TypeVar

from wayshare.workers.worker import Control


class Named(Protocol):
    @property
    def id(self) -> str: ...


_Taken = TypeVar("_Taken", bound=Named, contravariant=True)
_Given = TypeVar("_Given", covariant=True)
AnyRun = TypeVar("AnyRun", bound=Named)
AnyOutcome = TypeVar("AnyOutcome")


class Work(Protocol[_Taken, _Given]):
    """It is pickled, and holds what all its runs share. Outcomes come in any order, so each names its run."""

    def outcome(self, run: _Taken, stop: threading.Event, control: Control | None) -> _Given:
        """It raises nothing. On a local worker there is a `control`, through which it has its code compiled."""

    def failure(self, run: _Taken, messages: Iterable[str]) -> _Given:
        """For a run whose worker died."""


class Spread(Protocol):
    """Gives outcomes as they come. A run that is stopped has none."""

    def __call__(self, work: Work[AnyRun, AnyOutcome], runs: Sequence[AnyRun]) -> Iterator[AnyOutcome]: ...
