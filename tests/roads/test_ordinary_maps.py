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


def test_names_in_a_guessed_encoding_are_right_once_it_is_stated(tmp_path, wayshare_area):
    wayshare_area(
        CASES / "edges-guessed-encoding/link.csv", "--read", "encoding=gb18030", "--out", tmp_path / "net.json"
    )
    edges = json.loads((tmp_path / "net.json").read_text(encoding="utf-8"))["edges"]
    assert {end for edge in edges for end in edge[:2]} == {"仓库", "码头"}
