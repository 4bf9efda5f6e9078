"""Map files as users bring them, each with the trip's length that its author meant."""

import json
import shutil
from pathlib import Path

import pytest

import wayshare

CASES = Path(__file__).parent.parent / "cases/files"
METRES = {
    "edges-feet-and-cost/link.csv": 304.8,
    "edges-gmns/link.csv": 1207,
    "edges-reverse-cost/link.csv": 400,
    "gis-bridge-joined/roads.geojson": 667.2,
    "gis-geofabrik-zip/town.shp.zip": 556,
    "gis-oneway-y/roads.geojson": 556,
    "gis-other-tags/roads.geojson": 556,
    "keep-direction-of-compass/roads.geojson": 333.6,
    "keep-unsplit-lines-joined/roads.geojson": 222.4,
    "matrix-names-on-top-only/matrix.csv": 500,
    "network-node-link-json/graph.json": 111.2,
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("file", METRES)
def test_an_ordinary_map_gives_the_right_length(file, tmp_path, wayshare_area):
    wayshare_area(CASES / file, "--out", tmp_path / "net.json")
    scenario = shutil.copy((CASES / file).with_name("scenario.json"), tmp_path)
    assert wayshare.solve(scenario).cost == pytest.approx(METRES[file], rel=0.002)


# A case's file and the arguments that convert it, and the least and most that its plan may cost.
COSTS = {
    "edges-long-matrix/pairs.csv": (1010, 1010),
    "edges-own-times/links.csv --mode drive": (120, 120),
    "gis-end-levels/roads.geojson": (667, 668),
    "gis-stated-closed/roads.geojson --read oneway.N=closed": (555, 557),
    "osm-bollard/town.osm": (555, 557),
    "osm-cars-allowed/town.osm": (333, 334),
    "osm-deleted-in-editor/town.osm": (555, 557),
    "osm-ferry/town.osm --mode drive": (1400, 1420),
    "osm-limit-by-direction/town.osm --mode drive": (514, 516),
    "osm-limit-in-words/town.osm --mode drive": (514, 516),
    "snap-under-bridge/town.osm --mode drive": (25, 70),
}
MORE_CASES = CASES.with_name("files-2")


@pytest.mark.parametrize("line", COSTS)
def test_barriers_levels_limits_and_a_networks_own_times_count(line, tmp_path, wayshare_area):
    file, *options = line.split()
    assert wayshare_area(MORE_CASES / file, *options, "--out", tmp_path / "net.json")[0] == 0
    scenario = shutil.copy((MORE_CASES / file).with_name("scenario.json"), tmp_path)
    least, most = COSTS[line]
    assert least <= wayshare.solve(scenario).cost <= most


def test_a_street_that_is_shut_by_the_hour_is_told_of(wayshare_area):
    assert (
        "Conditional rules were passed over on 1 way" in wayshare_area(MORE_CASES / "osm-shut-by-the-hour/town.osm")[1]
    )


def test_a_parcel_with_the_depots_coordinates_is_at_the_depot():
    plan = wayshare.solve(MORE_CASES / "snap-parcel-at-the-depot/scenario.json")
    assert (plan.vans_only.cost, plan.vans_only.unserved) == (pytest.approx(2), ())
    assert (plan.cost, plan.unserved) == (0, ())  # Ann sets out from there too, and takes it on her way


def test_names_in_a_guessed_encoding_are_right_once_it_is_stated(tmp_path, wayshare_area):
    wayshare_area(
        CASES / "edges-guessed-encoding/link.csv", "--read", "encoding=gb18030", "--out", tmp_path / "net.json"
    )
    edges = json.loads((tmp_path / "net.json").read_text(encoding="utf-8"))["edges"]
    assert {end for edge in edges for end in edge[:2]} == {"仓库", "码头"}
