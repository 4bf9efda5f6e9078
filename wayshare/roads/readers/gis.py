"""GeoJSON, GeoPackage and shapefiles as layers.

GDAL picks its driver by a file's contents, and some formats can point at other files or at URLs. So it is given only
files that begin as a GeoPackage or a shapefile does, and GeoJSON is parsed without it.
"""

import re
import warnings
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import Any

import geopandas as gpd
import pyogrio
import pyproj
import shapely

from wayshare.files.limits import MAX_EDGES, MAX_UNPACKED_BYTES, MEGABYTE, check_count, check_size
from wayshare.files.text import decode_text
from wayshare.roads.network_json import shown
from wayshare.solvers.core.errors import InputError

SHAPEFILE_MARK = b"\x00\x00\x27\x0a"
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
MAX_LAYERS = 200
MAX_ATTRIBUTES = 200_000_000  # features x columns, empty cells included


def geojson_layers(document: dict[str, Any], name: str) -> list[gpd.GeoDataFrame]:
    kind = document["type"]
    lone = document if kind == "Feature" else {"geometry": document}
    features = document.get("features") if kind == "FeatureCollection" else [lone]
    if not isinstance(features, list):
        raise InputError(f'"{name}" has no list of "features". Export it again as GeoJSON.')
    check_count(len(features), "features", name, MAX_EDGES)
    shapes = []
    rows = []
    for number, feature in enumerate(features, 1):
        try:
            shapes.append(feature["geometry"] and shapely.geometry.shape(feature["geometry"]))
            rows.append({key.lower(): value for key, value in (feature.get("properties") or {}).items()})
        except (LookupError, TypeError, AttributeError, ValueError, OverflowError, shapely.errors.ShapelyError):
            raise InputError(f'"{name}", feature {number}, is not valid GeoJSON: {shown(feature)}. Mend it.') from None
    check_count(len(rows) * len({key for row in rows for key in row}), "cells", name, MAX_ATTRIBUTES)
    geometry = gpd.GeoSeries([shape or None for shape in shapes], crs=_geojson_crs(document.get("crs"), name))
    return [gpd.GeoDataFrame(rows, geometry=geometry)]


def _geojson_crs(crs: object, name: str) -> pyproj.CRS:
    """Older GeoJSON may name a system other than WGS 84."""
    if crs is None or "CRS84" in str(crs):
        return pyproj.CRS.from_epsg(4326)
    code = re.search(r"EPSG(?::[\d.]*)?:(\d{4,6})\b", str(crs), re.IGNORECASE)
    try:
        return pyproj.CRS.from_epsg(code[1] if code else 0)
    except pyproj.exceptions.CRSError:
        raise InputError(f'"{name}" has the unknown "crs" {shown(crs)}. Export it as WGS 84.') from None


def gdal_layers(path: Path, name: str) -> list[gpd.GeoDataFrame]:
    """Every layer with shapes. Its title is in its `attrs`."""
    layers = []
    count = 0
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            titles = [title for title, shape in pyogrio.list_layers(path) if shape]
            check_count(len(titles), "layers", name, MAX_LAYERS)
            for title in titles:
                facts = pyogrio.read_info(path, layer=title, force_feature_count=True)
                count += facts["features"]
                check_count(count, "features", name, MAX_EDGES)
                check_count(facts["features"] * len(facts["fields"]), "cells", name, MAX_ATTRIBUTES)
                layers.append(gpd.read_file(path, layer=title, on_invalid="ignore"))
                layers[-1].attrs["title"] = title
    except InputError:
        raise
    except (RuntimeError, ValueError, LookupError, UnboundLocalError, shapely.errors.ShapelyError):
        # pyogrio raises UnboundLocalError for a coordinate system whose name is not UTF-8
        raise InputError(
            f'"{name}" cannot be read: it is damaged, or a part is missing. '
            "Export it again; a shapefile needs its .shp, .shx, .dbf and .prj together in one zip file."
        ) from None
    return layers


def zipped_layers(path: Path, scratch: Path, name: str) -> list[gpd.GeoDataFrame]:
    """The shapefiles in a zip file, unpacked under names of our own."""
    stems: dict[PurePosixPath, int] = {}
    try:
        with zipfile.ZipFile(path) as archive:
            members = {PurePosixPath(member.filename.lower()): member for member in archive.infolist()}
            parts = [part for part in members if part.suffix in SHAPEFILE_PARTS and not part.name.startswith("._")]
            check_size(sum(members[part].file_size for part in parts), name, MAX_UNPACKED_BYTES, unpacked=True)
            check_count(len(parts), "files", name, MAX_LAYERS * len(SHAPEFILE_PARTS))
            for part in parts:
                members[part].filename = f"{stems.setdefault(part.with_suffix(''), len(stems))}{part.suffix}"
                archive.extract(members[part], scratch)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError):
        raise InputError(f'"{name}" is damaged, cut short or has a password. Zip its files again.') from None
    for system in scratch.glob("*.prj"):
        check_size(system.stat().st_size, name, MEGABYTE, unpacked=True)
        system.write_bytes(decode_text(system.read_bytes(), f"the .prj in {name}").encode())
    shapefiles = [file for file in sorted(scratch.glob("*.shp")) if _begins_with(file, SHAPEFILE_MARK)]
    if not shapefiles:
        raise InputError(f'"{name}" holds no shapefile. Zip the .shp, .shx, .dbf and .prj, or open the map unzipped.')
    layers = []
    titles = [stem.name for stem in stems]
    for file in shapefiles:
        for layer in gdal_layers(file, name):
            layer.attrs["title"] = titles[int(file.stem)]
            layers.append(layer)
    return layers


def _begins_with(path: Path, mark: bytes) -> bool:
    with path.open("rb") as file:
        return file.read(len(mark)) == mark
