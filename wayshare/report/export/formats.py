"""The kinds of file that a result can be saved as, by extension."""

from importlib import import_module
from typing import NamedTuple

from wayshare.report.view import Report
from wayshare.roads.area import Area
from wayshare.scenario.loader import Scenario
from wayshare.solvers.core.errors import InputError


class Format(NamedTuple):
    """`writer` is "module.function" in this package, imported only when it is used."""

    title: str
    help: str
    writer: str


FORMATS = {
    "html": Format("Report", "The maps and all figures. Opens with no internet.", "page.html"),
    "xlsx": Format("Excel", "Figures, itineraries, legs and stops, a sheet each.", "itineraries.xlsx"),
    "csv": Format("CSV", "The itineraries, a row for each step.", "itineraries.csv"),
    "geojson": Format("GeoJSON", "Legs, stops and places, for web maps.", "gis.geojson"),
    "gpkg": Format("GeoPackage", "The same in layers, for a GIS.", "gis.geopackage"),
    "gpx": Format("GPX", "A track for each route, for a navigator.", "gpx.gpx"),
}


def extension_of(name: str) -> str:
    extension = name.rpartition(".")[2].lower()
    if extension not in FORMATS or "." not in name:
        known = ", ".join(f".{known}" for known in FORMATS)
        raise InputError(f'"{name}" is no kind of file that Wayshare writes. End its name in one of: {known}.')
    return extension


def obstacle(extension: str, area: Area) -> str:
    """Why this format cannot hold a result in this area; "" if it can."""
    if extension == "gpx" and not area.geographic:
        return "GPX needs latitudes and longitudes, and this network has none. Choose another format."
    return ""


def caveat(extension: str, area: Area) -> str:
    """What to know before using such a file; mostly ""."""
    if extension in ("geojson", "gpkg") and not area.geographic:
        return "This network has no latitudes and longitudes, so the coordinates are x and y on a plane."
    return ""


def export(scenario: Scenario, report: Report, extension: str) -> bytes:
    if reason := obstacle(extension, scenario.area):
        raise InputError(reason)
    module, function = FORMATS[extension].writer.split(".")
    write = getattr(import_module(f"wayshare.report.export.{module}"), function)
    try:
        data: bytes = write(scenario, report)
    except OSError as error:  # the libraries for XLSX and GeoPackage work in temporary files
        raise InputError(
            f"The .{extension} file cannot be written in the folder for temporary files: {error.strerror or error}. "
            "Make room there, or choose another format."
        ) from None
    return data
