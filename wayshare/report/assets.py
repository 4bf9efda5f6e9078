"""The scripts and styles that draw a report, in the order in which they load."""

from importlib.util import find_spec
from pathlib import Path

STATIC = Path(__file__).parent / "static"
_PARTS = "base backdrop streets finder ways transit routes pins flows overview movers player link map"
MAP_SCRIPTS = tuple(f"{part}.js" for part in _PARTS.split())
PAGE_SCRIPTS = ("tables.js",)
MAP_STYLES = ("symbols.css", "map.css")
PAGE_STYLES = ("symbols.css", "report.css")


def leaflet_folder() -> Path:
    """Where XStatic-Leaflet keeps `leaflet.js` and `leaflet.css`."""
    spec = find_spec("xstatic.pkg.leaflet")
    assert spec and spec.origin, "XStatic-Leaflet is a dependency"
    return Path(spec.origin).parent / "data"
