import pytest

from tests.roads.stand_in import stand_in
from wayshare.roads.readers.any_file import read_area
from wayshare.solvers.routing.modes import Mode


@pytest.fixture
def services(monkeypatch, tmp_path):
    with stand_in() as server:
        for name, value in (server.environment | {"WAYSHARE_HOME": str(tmp_path / "home")}).items():
            monkeypatch.setenv(name, value)
        yield server


@pytest.fixture
def read(tmp_path):
    def read(name, content, mode=Mode.DRIVE):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_area(tmp_path / name, mode)

    return read
