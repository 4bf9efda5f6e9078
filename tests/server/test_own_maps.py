"""Maps that were opened from files, and files that pages fetch."""

import os
import shutil
from dataclasses import replace

import pytest

from wayshare.roads.network_json import area_from_dict
from wayshare.server import own_maps
from wayshare.server.served import served


@pytest.fixture(autouse=True)
def uploads(tmp_path, monkeypatch):
    monkeypatch.setenv("WAYSHARE_HOME", str(tmp_path))
    return tmp_path / "uploads"


def road(length):
    return area_from_dict({"name": f"Road {length}", "edges": [["a", "b", length]]})


def names(browser):
    return [own.name for own in own_maps.listed(browser)]


def test_a_map_is_kept_whole_for_its_browser_alone(uploads):
    area = replace(road(1), notices=("A ferry was left out.",))
    own_maps.keep("ann", area, "roads.csv")
    assert own_maps.listed("ann") == [(area.key, "Road 1", "roads.csv")]
    again = own_maps.load("ann", area.key)
    assert (again.key, again.notices) == (area.key, area.notices)
    assert (names("bo"), own_maps.load("bo", area.key)) == ([], None)
    own_maps.forget("bo", area.key)
    assert names("ann") == ["Road 1"]
    own_maps.forget("ann", area.key)
    assert list(uploads.iterdir()) == []


def test_the_least_used_go_first_and_a_damaged_one_is_passed_over(uploads, monkeypatch):
    def keep(browser, length):
        own_maps.keep(browser, road(length), "roads.csv")
        (path,) = uploads.glob(f"*{road(length).key}*")
        os.utime(path, (length, length))
        return path

    monkeypatch.setattr(own_maps, "MOST_EACH", 2)
    keep("bo", 1)
    paths = [keep("ann", length) for length in (2, 3, 4)]
    assert (names("ann"), names("bo")) == (["Road 4", "Road 3"], ["Road 1"])
    monkeypatch.setattr(own_maps, "MOST_BYTES", 3.5 * paths[-1].stat().st_size)
    keep("cy", 5)
    assert (names("ann"), names("bo"), names("cy")) == (["Road 4", "Road 3"], [], ["Road 5"])
    paths[-1].write_bytes(b"damaged")
    assert names("ann") == ["Road 3"]


def test_a_served_file_lasts_as_long_as_anyone_holds_it():
    mine = served(b"[1]", ".json")
    theirs = served(b"[1]", ".json")
    path = mine.path
    del mine
    assert theirs.path.read_bytes() == b"[1]" and theirs.path == path
    shutil.rmtree(path.parent)
    again = served(b"[1]", ".json")
    path = again.path
    assert path.read_bytes() == b"[1]"
    del again
    assert not path.exists()
