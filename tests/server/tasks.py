"""Functions for workers to run."""

import os
import threading
import time
from functools import partial
from pathlib import Path

from wayshare.solvers.core.errors import InputError


def echo(control, value):
    print("noise on standard output", flush=True)
    return value


def pid(control):
    return os.getpid()


def until_stopped(control):
    control.report(os.getpid())
    control.stop.wait()
    return "best so far"


def deaf(control):
    control.report(os.getpid())
    threading.Event().wait()


def refuse(control):
    raise InputError("First fault.", "Second fault.")


def divide(control):
    return 1 / 0


def crash(control):
    os._exit(3)


def hoard(control):
    held = b"x" * 300_000_000
    threading.Event().wait()
    return len(held)


def identities(control, network, area):
    return id(area), id(network), area


def note(control, path):
    for word in ("in", "out"):
        with Path(path).open("a") as file:
            file.write(f"{word} {os.getpid()}\n")
        _wait_for(control, Path(path).with_suffix(".go"))


def load_until(control, path):
    control.warm_up("notes", partial(_wait_for, control, path))
    return "warm"


def _wait_for(control, path):
    control.report("loading")
    while not Path(path).exists():
        time.sleep(0.01)
