"""Functions for workers to run."""

import os
import time
from pathlib import Path

from wayshare.solvers.core.errors import InputError


def echo(control, value):
    print("noise on standard output", flush=True)
    return value


def pid(control):
    return os.getpid()


def until_stopped(control):
    control.report(os.getpid())
    control.stop.wait(60)
    return "best so far"


def deaf(control):
    control.report(os.getpid())
    time.sleep(60)


def refuse(control):
    raise InputError("First fault.", "Second fault.")


def divide(control):
    return 1 / 0


def crash(control):
    os._exit(3)


def hoard(control):
    held = b"x" * 300_000_000
    time.sleep(60)
    return len(held)


def identities(control, network, area):
    return id(area), id(network), area


def note(control, path):
    with control.warming("notes"):
        for word in ("in", "out"):
            with Path(path).open("a") as file:
                file.write(f"{word} {os.getpid()}\n")
            time.sleep(0.1)


def warm_until(control, path):
    with control.warming("notes"):
        control.report("warming")
        while not Path(path).exists():
            time.sleep(0.01)
    return "warm"
