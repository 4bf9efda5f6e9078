import pytest

from wayshare.roads.network_json import area_from_dict
from wayshare.server import shares
from wayshare.server.shares import open_share, share
from wayshare.solvers.core.errors import InputError


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("WAYSHARE_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


def road(length=1):
    return area_from_dict({"edges": [["a", "b", length]]})


def test_a_link_opens_a_copy_also_after_a_restart():
    document = {"parcels": [{"id": "東京"}]}
    area = road()
    token = share(document, area)
    assert share(document, area) == token != share(document, road(2))
    document["parcels"].clear()
    open_share(token)[0]["parcels"].clear()
    shares._in_use.clear()
    opened, opened_area = open_share(token)
    assert opened == {"parcels": [{"id": "東京"}]}
    assert opened_area is not area and opened_area.key == area.key
    assert open_share(token)[1] is opened_area


@pytest.mark.parametrize("token", ["", "abc", "o'clock", "\ud800", "a/b"])
def test_a_mistyped_link_is_refused(token):
    share({}, road())
    with pytest.raises(InputError, match="Ask its sender"):
        open_share(token)


def test_the_least_used_links_go_first(monkeypatch):
    monkeypatch.setattr(shares, "MOST_LINKS", 2)
    first = share({"n": 1}, road(1))
    second = share({"n": 2}, road(2))
    open_share(first)
    share({"n": 3}, road(1))
    assert open_share(first)[0] == {"n": 1}
    with pytest.raises(InputError):
        open_share(second)


def test_the_file_stops_growing(monkeypatch, home):
    monkeypatch.setattr(shares, "MOST_BYTES", 20_000)
    for round in range(20):
        token = share({}, area_from_dict({"edges": [[str(n), str(n + 1), n * round / 7] for n in range(1000)]}))
    assert len(open_share(token)[1].ids) == 1001
    assert (home / "shares.sqlite").stat().st_size < 100_000


def test_a_damaged_file_is_named_and_left_for_the_host(home):
    token = share({}, road())
    whole = (home / "shares.sqlite").read_bytes()
    for damaged in (b"not a database" * 100, whole[:4096] + b"\xff" * (len(whole) - 4096)):
        (home / "shares.sqlite").write_bytes(damaged)
        for attempt in (lambda: share({}, road()), lambda: open_share(token)):
            with pytest.raises(InputError, match=r'"shares\.sqlite" in WAYSHARE_HOME, is damaged'):
                attempt()
        assert (home / "shares.sqlite").read_bytes() == damaged


def test_a_home_that_cannot_be_written_is_a_message(home):
    home.write_text("a file, not a folder")
    with pytest.raises(InputError, match="WAYSHARE_HOME"):
        share({}, road())
