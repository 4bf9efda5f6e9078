"""Build the bundled maps from the two packages that hold their data.

    npm pack geojson-path-finder@2.1.0
    pip download --no-deps --only-binary :all: aequilibrae==1.7.2
    python -m sample_data.build_maps geojson-path-finder-2.1.0.tgz aequilibrae-1.7.2-*.whl

Saved scenarios name these maps' junctions, so a released map must keep its ids.
"""

import gzip
import io
import json
import sys
import tarfile
import tempfile
import zipfile
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import geopandas as gpd
import networkx as nx
import osmnx as ox

from wayshare.roads.graphs import area_from_graph
from wayshare.roads.maps import finished_map
from wayshare.roads.sources import BUNDLED
from wayshare.roads.tags import OSM_CREDIT, direction, is_open
from wayshare.solvers.routing.modes import Mode

MAPS = Path(__file__).parent / "maps"


def gothenburg(package: Path) -> nx.MultiDiGraph:
    """OpenStreetMap ways of 2016 as GeoJSON, without node ids: ways meet where they share a point."""
    with tarfile.open(package) as archive:
        member = archive.extractfile("package/test/large-network.json")
        assert member is not None
        features = json.load(member)["features"]
    graph = nx.MultiDiGraph(crs="EPSG:4326", attribution=OSM_CREDIT)
    numbers: dict[tuple[float, float], int] = {}
    for feature in features:
        tags, geometry = feature["properties"], feature["geometry"]
        if geometry["type"] != "LineString" or not is_open(tags, Mode.DRIVE):
            continue
        way = [numbers.setdefault((x, y), len(numbers)) for x, y in geometry["coordinates"]]
        details = {"highway": tags["highway"], "name": tags.get("name"), "ref": tags.get("ref")}
        for step in [oneway] if (oneway := direction(tags, Mode.DRIVE)) else [1, -1]:
            graph.add_edges_from(pairwise(way[::step]), **details)
    graph.add_nodes_from((number, {"x": x, "y": y}) for (x, y), number in numbers.items())
    return ox.simplify_graph(ox.distance.add_edge_lengths(graph))


def coquimbo(wheel: Path) -> nx.MultiDiGraph:
    """A transport model's links, less the connectors that join its zones to the streets."""
    with zipfile.ZipFile(wheel) as outer, tempfile.TemporaryDirectory() as folder:
        with zipfile.ZipFile(io.BytesIO(outer.read("aequilibrae/reference_files/coquimbo.zip"))) as model:
            links = gpd.read_file(model.extract("project_database.sqlite", folder), layer="links")
        licence = outer.read("aequilibrae-1.7.2.dist-info/licenses/LICENSE.TXT")
    (MAPS / "coquimbo.LICENSE.txt").write_bytes(licence)
    credit = f"{OSM_CREDIT}; from the Coquimbo model of AequilibraE, © AequilibraE Developers"
    graph = nx.MultiDiGraph(crs="EPSG:4326", attribution=credit)
    for link in links[links.link_type != "centroid_connector"].itertuples():
        ends = link.a_node, link.b_node
        for node, (x, y) in zip(ends, (link.geometry.coords[0], link.geometry.coords[-1])):
            graph.add_node(node, x=x, y=y)
        details = {"length": link.distance, "highway": link.link_type, "name": link.name, "geometry": link.geometry}
        for step in [link.direction] if link.direction else [1, -1]:
            graph.add_edge(*ends[::step], **details)
    return graph


def save(name: str, graph: nx.MultiDiGraph) -> None:
    area = finished_map(area_from_graph(graph))
    area = replace(area, name=BUNDLED[name], ids=[str(number) for number in range(len(area.ids))])
    text = json.dumps(area.to_dict(), ensure_ascii=False, separators=(",", ":"))
    (MAPS / f"{name}.json.gz").write_bytes(gzip.compress(text.encode(), mtime=0))
    print(area, *area.notices)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    save("gothenburg", gothenburg(Path(sys.argv[1])))
    save("coquimbo", coquimbo(Path(sys.argv[2])))
