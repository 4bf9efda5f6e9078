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


def test_a_later_start_uses_the_cache_until_a_constant_in_a_module_without_kernels_changes(tmp_path):
    def start():
        script = "from caller import total; print(total(10), len(total.stats.cache_hits))"
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output([sys.executable, "-Bc", script], cwd=tmp_path, env=environment, timeout=300)

    write(tmp_path)
    assert start().split() == [b"125.5", b"0"]
    assert start().split() == [b"125.5", b"1"]
    write(tmp_path, "RATE = 2", "RATE = 3")
    assert start().split() == [b"135.5", b"0"]
    for index in tmp_path.rglob("*.nbi"):
        index.write_bytes(index.read_bytes().replace(b"numba.core.types", b"numba.gone.types"))
    assert start().split() == [b"135.5", b"0"]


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
