"""GeoJSON and GeoPackage. Coordinates are longitude and latitude in WGS 84, or x and y for a drawn graph."""

import json
import sqlite3
import tempfile
import warnings
from contextlib import closing
from pathlib import Path
from typing import Any

from wayshare.report.export import features
from wayshare.report.view import Report
from wayshare.roads.area import Area
from wayshare.scenario.loader import Scenario

Feature = dict[str, Any]

_NO_ROOM = "it seems to be full"


def _layers(scenario: Scenario, report: Report) -> dict[str, list[Feature]]:
    area = scenario.area
    return {
        "legs": [_leg_feature(area, record) for record in features.legs(scenario, report)],
        "stops": [_feature(area, record._asdict()) for record in features.stops(report)],
        "places": [_feature(area, record._asdict()) for record in features.places(scenario, report)],
        "events": [_feature(area, record._asdict()) for record in features.events(report)],
    }


def _leg_feature(area: Area, leg: features.LegRecord) -> Feature:
    geometry = {"type": "LineString", "coordinates": [point[::-1] for point in leg.corners(area)]}
    properties = {key: value for key, value in leg._asdict().items() if key not in ("riders", "path", "points")}
    return {"type": "Feature", "geometry": geometry, "properties": properties | {"with": ", ".join(leg.riders)}}


def _feature(area: Area, properties: dict[str, Any]) -> Feature:
    geometry = {"type": "Point", "coordinates": area.line([properties["junction"]])[0][::-1]}
    if "id" in properties:  # GIS programs take a property called "id" for a unique key
        properties = {"item": properties.pop("id"), **properties}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _credit(scenario: Scenario, report: Report) -> str:
    return ". ".join(filter(None, [scenario.area.attribution, report.credit]))


def geojson(scenario: Scenario, report: Report) -> bytes:
    listed = [
        feature | {"properties": {"layer": layer, **feature["properties"]}}
        for layer, found in _layers(scenario, report).items()
        for feature in found
    ]
    collection = {"type": "FeatureCollection", "attribution": _credit(scenario, report), "features": listed}
    return json.dumps(collection, ensure_ascii=False, allow_nan=False).encode()


def geopackage(scenario: Scenario, report: Report) -> bytes:
    """A layer each for legs, stops, places and events, unless it would be empty."""
    import geopandas
    from pyogrio.errors import DataLayerError, DataSourceError

    area = scenario.area
    layers = _layers(scenario, report)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        path = Path(folder) / "result.gpkg"
        for layer in [layer for layer, found in layers.items() if found] or ["legs"]:
            frame = geopandas.GeoDataFrame.from_features(layers[layer], columns=None if layers[layer] else ["geometry"])
            frame = frame.set_crs("EPSG:4326") if area.geographic else frame
            try:
                frame.to_file(path, layer=layer, layer_metadata={"DESCRIPTION": _credit(scenario, report)})
            except (DataLayerError, DataSourceError) as error:  # GDAL's words are pages of SQL
                raise OSError(_NO_ROOM) from error
        _check_whole(path, layers)
        return path.read_bytes()


def _check_whole(path: Path, layers: dict[str, list[Feature]]) -> None:
    """GDAL says nothing if the disk fills as it closes a layer, so each layer and its index are counted."""
    try:
        with closing(sqlite3.connect(path)) as file:
            is_whole = all(
                file.execute(f"SELECT count(*) FROM {table}").fetchone()[0] == len(found)
                for layer, found in layers.items()
                if found
                for table in (layer, f"rtree_{layer}_geom")
            )
    except sqlite3.Error:
        is_whole = False
    if not is_whole:
        raise OSError(_NO_ROOM)
