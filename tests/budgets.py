"""Budgets that run out without a clock, so that tests of stopping time nothing."""

import threading

from wayshare.solvers.core.budget import Budget


class StopAfter(threading.Event):
    """A Stop that is pressed once the solver's own thread has looked at it `looks` times."""

    def __init__(self, looks):
        super().__init__()
        self.looks_left = looks
        self._solver = threading.current_thread()

    def is_set(self):
        if threading.current_thread() is self._solver:
            self.looks_left -= 1
        return self.looks_left < 0


class Frozen(Budget):
    """Its clock stands still, so all its seconds always remain."""

    elapsed = 0.0


def calls_after_stop(monkeypatch, stop, *functions):
    """A list that gains the name of each (owner, name) that is called once the solver has seen the stop."""
    late = []

    def watched(name, function):
        def call(*arguments, **options):
            if stop.looks_left < 0:
                late.append(name)
            return function(*arguments, **options)

        return call

    for owner, name in functions:
        monkeypatch.setattr(owner, name, watched(name, getattr(owner, name)))
    return late
