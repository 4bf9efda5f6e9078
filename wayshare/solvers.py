"""The package `wayshare.solvers` is the folder `solvers/` at the top of the checkout, and this file leads there.

It is never imported as plain `solvers`, since a user's own `solvers.py` would take its place. A wheel has the folder
itself here, and not this file.
"""

from pathlib import Path

__path__ = [str(Path(__file__).resolve().parents[1] / "solvers")]
