import sys

import pytest

from tests.roads.stand_in import stand_in
from wayshare.cli import main
from wayshare.files.reading import Reading
from wayshare.roads.readers.any_file import read_area


@pytest.fixture
def services(monkeypatch, tmp_path):
    with stand_in() as server:
        for name, value in (server.environment | {"WAYSHARE_HOME": str(tmp_path / "home")}).items():
            monkeypatch.setenv(name, value)
        yield server


@pytest.fixture
def read(tmp_path):
    def read(name, content, modes=(), **stated):
        """The area. Its reading is kept as `read.reading`."""
        read.reading = Reading(name, stated)
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_area(tmp_path / name, modes, read.reading)

    return read


@pytest.fixture
def wayshare_area(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["wayshare", "area", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, "".join(capsys.readouterr())

    return run
