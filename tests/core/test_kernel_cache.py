"""Compiled code is used again only while all that went into it is the same."""

import os
import subprocess
import sys

import pytest

from wayshare.solvers.core.kernel_cache import fingerprint

SOURCES = {
    "rates": "import numpy as np\nRATE = 2\nFEE = 100\nTABLE = np.array([5.0])\nUNUSED = 1\n",
    "helper": """
import rates
from rates import RATE
from wayshare.solvers.core.kernel import inner

@inner
def pay(metres, extra=0):
    return metres * RATE + rates.FEE + rates.TABLE[0] + extra + 0.5
""",
    "caller": """
from helper import pay
from wayshare.solvers.core.kernel import kernel

@kernel
def total(metres):
    return pay(metres)
""",
}


def write(folder, old="", new=""):
    """A file that stays the same is not touched, since Numba would notice that by itself."""
    for name, source in SOURCES.items():
        if not old or old in source:
            (folder / f"{name}.py").write_text(source.replace(old, new))


def start(folder, first=""):
    """What a new process computes, and whether it took the code from the cache."""
    script = f"{first}\nfrom caller import total\nprint(total(10), len(total.stats.cache_hits))"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    printed = subprocess.check_output([sys.executable, "-Bc", script], cwd=folder, env=environment, timeout=300)
    value, hits = printed.split()
    return float(value), bool(int(hits))


@pytest.mark.slow
def test_a_later_start_uses_the_cache_until_a_constant_in_a_module_without_kernels_changes(tmp_path):
    write(tmp_path)
    assert start(tmp_path) == (125.5, False)
    assert start(tmp_path) == (125.5, True)
    write(tmp_path, "RATE = 2", "RATE = 3")
    assert start(tmp_path) == (135.5, False)
    [saved] = tmp_path.rglob("*.nbc")  # the older code is gone
    saved.write_bytes(saved.read_bytes()[:200])
    assert start(tmp_path) == (135.5, False)


@pytest.mark.skipif(sys.platform == "win32", reason="it limits the size of files, as Unix does")
@pytest.mark.slow
def test_a_full_disk_neither_ends_a_run_nor_leaves_old_code_under_a_new_key(tmp_path):
    full_disk = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (2048, 2048))"
    write(tmp_path)
    assert start(tmp_path) == (125.5, False)
    write(tmp_path, "return pay(metres)", "return pay(metres) + 100")
    assert start(tmp_path, full_disk) == (225.5, False)
    assert not list(tmp_path.rglob("*.partial"))
    assert start(tmp_path) == (225.5, False)


@pytest.mark.parametrize(
    ("old", "new", "matters"),
    [
        ("FEE = 100", "FEE = 200", True),
        ("[5.0]", "[6.0]", True),
        ("extra=0", "extra=1", True),
        ("+ 0.5", "+ 0.7", True),
        ("* RATE", "/ RATE", True),
        ("UNUSED = 1", "UNUSED = 2", False),
    ],
)
def test_what_the_key_covers(old, new, matters, tmp_path, monkeypatch):
    def key():
        try:
            return fingerprint(__import__("caller").total)
        finally:
            for name in SOURCES:
                del sys.modules[name]

    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    write(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    before = key()
    write(tmp_path, old, new)
    assert (key() != before) == matters
