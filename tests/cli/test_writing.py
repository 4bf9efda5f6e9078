"""No command loses the file that was there: not to a full disk, an early stop, or another command."""

import errno
import gc
import json
import ntpath
import os
import sys
import threading
from contextlib import contextmanager, nullcontext
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import pytest

from tests.study.scenarios import HANDOFF, TOWN, rows
from wayshare.cli import ask, output, progress, sites
from wayshare.files.writing import sole_writer, write_whole
from wayshare.workers import process

resource = pytest.importorskip("resource")

QUICK = ("--workers", 1, "--iterations", 5)
WRITERS = {
    "plan.json": ("solve", "town.json"),
    "drawn.json": ("demand", "town.json"),
    "sited.json": ("sites", "street.json", "--count", 1),
    "network.json": ("area", "roads.json"),
    "answers.html": ("ask", "town.json", "--draws", 1, "--question", "handoff", *QUICK),
    **{f"a.{kind}": ("export", "town.json", "good.json") for kind in ("html", "xlsx", "csv", "geojson", "gpkg")},
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, contents in {
        "town": TOWN,
        "street": HANDOFF | {"points_per_parcel": 0},
        "roads": TOWN["network"],
    }.items():
        Path(f"{name}.json").write_text(json.dumps(contents))


@pytest.fixture
def room_for(monkeypatch):
    """Within this, the system refuses to write beyond so many bytes of any file."""
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")

    @contextmanager
    def limited(size):
        before = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)

    return limited


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("out", WRITERS)
def test_a_write_that_fails_loses_nothing_and_ends_in_one_line(command, room_for, out):
    assert command("solve", "town.json", "--out", "good.json")[0] == 0
    Path(out).write_text("what was there")
    before = files()
    with room_for(100):
        code, _, complaint = command(*WRITERS[out], "--out", out)
        gc.collect(1)
    assert code == 2
    assert "cannot be written" in complaint.splitlines()[-1]
    assert files() == before


def test_a_geopackage_is_refused_wherever_the_room_ends(command, room_for):
    command("solve", "town.json", "--out", "good.json")
    arguments = ("export", "town.json", "good.json", "--out")
    assert command(*arguments, "whole.gpkg")[0] == 0
    size = Path("whole.gpkg").stat().st_size
    for room in range(size - 1, 0, -20_000):
        with room_for(room):
            code, _, complaint = command(*arguments, "cut.gpkg")
        assert (code, complaint.count("\n"), Path("cut.gpkg").exists()) == (2, 1, False), room


def test_a_sweep_keeps_its_whole_rows_and_its_table_to_itself(command, room_for):
    arguments = ("sweep", "town.json", "--vary", "capacity=1,2", "--out", "rows.csv", *QUICK)
    with sole_writer(Path("rows.csv")):
        code, _, complaint = command(*arguments)
    assert code == 2 and "Another command is writing" in complaint
    assert command(*arguments)[0] == 0
    lines = Path("rows.csv").read_bytes().splitlines(keepends=True)
    Path("rows.csv").write_bytes(begun := b"".join(lines[:2]))
    with room_for(len(begun) + 10):
        code, _, complaint = command(*arguments)
    assert code == 2 and "cannot be written" in complaint.splitlines()[-1]
    assert Path("rows.csv").read_bytes() == begun
    assert len(rows(Path("rows.csv"))) == 1


@pytest.mark.parametrize(
    "arguments",
    [("solve", "street.json"), WRITERS["sited.json"], WRITERS["answers.html"]],
    ids=lambda arguments: arguments[0],
)
def test_a_run_that_is_stopped_with_nothing_replaces_no_file(command, monkeypatch, arguments):
    stop = threading.Event()
    stop.set()
    for module in (progress, sites, ask):
        monkeypatch.setattr(module, "interruptible", lambda: nullcontext(stop))
    Path("out.html").write_text("what was there")
    code, _, complaint = command(*arguments, "--out", "out.html")
    assert (code, Path("out.html").read_text()) == (130, "what was there")
    assert "left as it is" in complaint


def test_a_link_is_followed_permissions_stay_and_a_device_is_not_replaced():
    Path("real").write_text("old")
    Path("real").chmod(0o640)
    Path("link").symlink_to("real")
    write_whole(Path("link"), b"new")
    assert Path("link").is_symlink()
    assert (Path("real").read_text(), Path("real").stat().st_mode & 0o777) == ("new", 0o640)
    os.mkfifo("pipe")
    with open(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as pipe:
        write_whole(Path("pipe"), b"through")
        assert pipe.read() == b"through"


def test_a_file_that_cannot_be_renamed_over_is_written_in_place(monkeypatch):
    def mounted(*_):
        raise OSError(errno.EBUSY, "Device or resource busy")

    monkeypatch.setattr(os, "replace", mounted)
    Path("plan").write_text("old")
    before = files()
    for data in (b"a longer one", b"short"):
        write_whole(Path("plan"), data)
        assert files() == before | {"plan": data}


def test_on_windows_a_scenario_names_files_with_slashes_and_across_drives(monkeypatch):
    monkeypatch.setattr(output, "os", SimpleNamespace(path=ntpath))
    roads = PureWindowsPath(r"C:\study\maps\roads.osm")
    assert output.name_from(PureWindowsPath(r"C:\study\drawn"), roads) == "../maps/roads.osm"
    assert output.name_from(PureWindowsPath(r"D:\drawn"), roads) == "C:/study/maps/roads.osm"


def test_on_windows_a_worker_is_the_real_python_and_not_its_launcher(monkeypatch):
    system = SimpleNamespace(platform="win32", executable=r"C:\venv\python.exe", _base_executable=r"C:\python.exe")
    monkeypatch.setattr(process, "sys", system)
    assert process.interpreter() == (r"C:\python.exe", {"__PYVENV_LAUNCHER__": r"C:\venv\python.exe"})
    system.platform = "linux"
    assert process.interpreter() == (r"C:\venv\python.exe", {})
