"""The switch that reads a scenario as it was read when plans had format 1, so that such a plan can still be checked.

A reader whose reading of a file has changed asks `in_force()`, and keeps its old rule in a file named `format_1*.py`.
Nothing is ever solved by those rules.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_in_force = ContextVar("format_1", default=False)


def in_force() -> bool:
    return _in_force.get()


@contextmanager
def rules() -> Iterator[None]:
    """Within this, and on this thread alone, files are read and places are snapped by the rules of format 1."""
    token = _in_force.set(True)
    try:
        yield
    finally:
        _in_force.reset(token)
