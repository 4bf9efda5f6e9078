"""One call in a process of its own."""

import os
import threading
import time
from functools import partial

import pytest

from wayshare import InputError
from wayshare.workers import isolated


def test_a_child_process_is_ended(monkeypatch):
    sleep = partial(time.sleep, 60)
    stopped = threading.Event()
    with pytest.raises(InputError, match=r"not finished within 0\.2 s"):
        isolated.call(sleep, "It", 0.2)
    with pytest.raises(InputError, match="failed unexpectedly"):
        isolated.call(partial(os._exit, 3), "It", 60)
    stopped.set()
    with pytest.raises(InputError, match="cancelled"):
        isolated.call(sleep, "It", 60, stopped)
    monkeypatch.setenv("WAYSHARE_WORKER_MB", "2")
    with pytest.raises(InputError, match="more than 2 MB"):
        isolated.call(sleep, "It", 60)
