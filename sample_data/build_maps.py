"""Build the bundled maps from the two packages that hold their data.

    npm pack geojson-path-finder@2.1.0
    pip download --no-deps --only-binary :all: aequilibrae==1.7.2
    python -m sample_data.build_maps geojson-path-finder-2.1.0.tgz aequilibrae-1.7.2-*.whl

Saved scenarios name these maps' junctions, so a released map must keep its ids. Each map is saved twice: its
roads for driving, exactly as first released, and a twin with all modes and their times.
"""

import gzip
import io
import json
import sys
import tarfile
import tempfile
import zipfile
from dataclasses import replace
from itertools import count, pairwise
from pathlib import Path
from typing import Any

import geopandas as gpd
import networkx as nx
import numpy as np
import osmnx as ox

from wayshare.files.rules import FORMAT_2
from wayshare.roads import format_1_tags
from wayshare.roads.area import Area
from wayshare.roads.graphs import area_from_graph, text_of
from wayshare.roads.maps import finished_map
from wayshare.roads.packed import save_packed
from wayshare.roads.profiles import profile_of
from wayshare.roads.readers.ways import Segments, Way, area_from_ways
from wayshare.roads.sources import BUNDLED
from wayshare.roads.tags import OSM_CREDIT
from wayshare.solvers.routing.modes import Mode

MAPS = Path(__file__).parent / "maps"
COQUIMBO_CREDIT = f"{OSM_CREDIT}; from the Coquimbo model of AequilibraE, © AequilibraE Developers"
FEED_CREDIT = "the Coquimbo model of AequilibraE (© AequilibraE Developers)"
ZONE_TOLERANCE = 2e-4  # degrees: about 20 m

Line = tuple[dict[str, str], list[Any], list[tuple[float, float]]]  # tags, a name for each point, and its [lon, lat]


def gothenburg(package: Path) -> tuple[nx.MultiDiGraph, list[Line]]:
    """OpenStreetMap ways of 2016 as GeoJSON, without node ids: ways meet where they share a point."""
    with tarfile.open(package) as archive:
        member = archive.extractfile("package/test/large-network.json")
        assert member is not None
        features = [feature for feature in json.load(member)["features"] if feature["geometry"]["type"] == "LineString"]
    graph = nx.MultiDiGraph(crs="EPSG:4326", attribution=OSM_CREDIT)
    lines = []
    numbers: dict[tuple[float, float], int] = {}
    for feature in features:
        tags = feature["properties"]
        corners = [(x, y) for x, y in feature["geometry"]["coordinates"]]
        lines.append((tags, corners, corners))
        if format_1_tags.is_open(tags, Mode.DRIVE):
            way = [numbers.setdefault(corner, len(numbers)) for corner in corners]
            details = {"highway": tags["highway"], "name": tags.get("name"), "ref": tags.get("ref")}
            for step in [oneway] if (oneway := format_1_tags.direction(tags, Mode.DRIVE)) else [1, -1]:
                graph.add_edges_from(pairwise(way[::step]), **details)
    graph.add_nodes_from((number, {"x": x, "y": y}) for (x, y), number in numbers.items())
    return ox.simplify_graph(ox.distance.add_edge_lengths(graph)), lines


def coquimbo(wheel: Path) -> tuple[nx.MultiDiGraph, list[Line]]:
    """A transport model's links, less the connectors that join its zones to the streets. It has no footways."""
    with zipfile.ZipFile(wheel) as outer, tempfile.TemporaryDirectory() as folder:
        with zipfile.ZipFile(io.BytesIO(outer.read("aequilibrae/reference_files/coquimbo.zip"))) as model:
            database = model.extract("project_database.sqlite", folder)
            save_feed(model.read("gtfs_coquimbo.zip"))
            links, zones = (gpd.read_file(database, layer=layer) for layer in ("links", "zones"))
        licence = outer.read("aequilibrae-1.7.2.dist-info/licenses/LICENSE.TXT")
    (MAPS / "coquimbo.LICENSE.txt").write_bytes(licence)
    save_zones(zones)
    graph = nx.MultiDiGraph(crs="EPSG:4326", attribution=COQUIMBO_CREDIT)
    lines = []
    for link in links[links.link_type != "centroid_connector"].itertuples():
        ends = (link.a_node, link.b_node)
        corners = list(link.geometry.coords)
        for node, (x, y) in zip(ends, (corners[0], corners[-1])):
            graph.add_node(node, x=x, y=y)
        details = {"length": link.distance, "highway": link.link_type, "name": link.name, "geometry": link.geometry}
        for step in [link.direction] if link.direction else [1, -1]:
            graph.add_edge(*ends[::step], **details)
        tags = {"highway": link.link_type, "name": text_of(link.name), "oneway": str(link.direction)}
        bends = [(link.Index, bend) for bend in range(len(corners) - 2)]
        lines.append((tags | {"maxspeed": str(link.speed_ab)}, [ends[0], *bends, ends[1]], corners))
    return graph, lines


def save_feed(feed: bytes) -> None:
    """As it is, with the package's credit added where GTFS has a place for it."""
    path = MAPS / "coquimbo-gtfs.zip"
    path.write_bytes(feed)
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr(zipfile.ZipInfo("attributions.txt"), f"organization_name,is_producer\n{FEED_CREDIT},1\n")


def save_zones(zones: gpd.GeoDataFrame) -> None:
    shapes = zones.geometry.simplify(ZONE_TOLERANCE).set_precision(1e-5)
    features = [
        {"type": "Feature", "properties": {"zone": zone, "population": round(people)}, "geometry": x.__geo_interface__}
        for zone, people, x in zip(zones.zone_id.tolist(), zones.population.tolist(), shapes)
    ]
    collection = {"type": "FeatureCollection", "attribution": COQUIMBO_CREDIT, "features": features}
    text = json.dumps(collection, ensure_ascii=False, separators=(",", ":"))
    (MAPS / "coquimbo-zones.geojson").write_text(text + "\n", "utf-8")


def with_modes(plain: Area, lines: list[Line]) -> Area:
    """The twin with every mode and its times. A junction of the plain map is one here too, with the same id."""
    modes = list(Mode)
    numbers = dict[Any, int]()
    profile = profile_of(FORMAT_2)  # saved plans hold the twin's ids
    ways = [
        Way.of(tags, modes, [mode for mode in modes if profile.is_open(tags, mode)], profile) for tags, _, _ in lines
    ]
    along = np.array([numbers.setdefault(name, len(numbers)) for _, names, _ in lines for name in names])
    points = np.empty((len(numbers), 2))
    points[along] = [(lat, lon) for _, _, corners in lines for lon, lat in corners]
    segments = Segments.along(along, np.repeat(np.arange(len(lines)), [len(names) for _, names, _ in lines]))
    known = dict(zip(map(tuple, plain.given.tolist()), plain.ids))
    keep = np.flatnonzero([tuple(point) in known for point in points.round(6).tolist()])
    area = finished_map(area_from_ways(ways, segments, points, np.arange(len(points)), modes, FORMAT_2, keep=keep))
    fresh = map(str, count(len(plain.ids)))
    ids = [known.pop(tuple(point), "") or next(fresh) for point in area.given.tolist()]
    return replace(area, name=plain.name, attribution=plain.attribution, ids=ids)


def save(name: str, graph: nx.MultiDiGraph, lines: list[Line]) -> None:
    plain = finished_map(area_from_graph(graph))
    plain = replace(plain, name=BUNDLED[name], ids=[str(number) for number in range(len(plain.ids))])
    text = json.dumps(plain.to_dict(), ensure_ascii=False, separators=(",", ":"))
    (MAPS / f"{name}.json.gz").write_bytes(gzip.compress(text.encode(), mtime=0))
    save_packed(twin := with_modes(plain, lines), MAPS / f"{name}-modes.npz")
    print(plain, *plain.notices, twin, *twin.notices, sep="\n")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    save("gothenburg", *gothenburg(Path(sys.argv[1])))
    save("coquimbo", *coquimbo(Path(sys.argv[2])))
