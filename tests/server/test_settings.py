import os

import pytest

from wayshare.settings import settings
from wayshare.solvers.core.errors import InputError


@pytest.fixture(autouse=True)
def plain(monkeypatch):
    for name in [name for name in os.environ if name.startswith("WAYSHARE_")]:
        monkeypatch.delenv(name)


def test_a_demo_is_capped_and_each_cap_can_be_set(monkeypatch):
    private = settings()
    monkeypatch.setenv("WAYSHARE_DEMO", "1")
    monkeypatch.setenv("WAYSHARE_UPLOAD_MB", "0.5")
    demo = settings()
    assert (private.downloads, demo.downloads) == (True, False)
    assert demo.time_limit < private.time_limit and demo.upload_bytes == 500_000


def test_tiles_can_be_turned_off(monkeypatch):
    assert "{z}" in settings().tiles
    monkeypatch.setenv("WAYSHARE_TILES", "None")
    assert settings().tiles is None


@pytest.mark.parametrize(("name", "value"), [("WORKERS", "0"), ("TIME_LIMIT", "soon"), ("DEMO", "maybe")])
def test_a_wrong_setting_is_named(monkeypatch, name, value):
    monkeypatch.setenv(f"WAYSHARE_{name}", value)
    with pytest.raises(InputError, match=f'WAYSHARE_{name} is "{value}"'):
        settings()
