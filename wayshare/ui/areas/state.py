"""What a visitor has chosen on the Areas page, and the download or file that is being read for them."""

import tempfile
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from pathlib import Path, PureWindowsPath

from wayshare.files.reading import Reading
from wayshare.roads.area import Area
from wayshare.roads.boxes import Place
from wayshare.roads.readers.any_file import attempt_area
from wayshare.roads.sources import bundled_area
from wayshare.server import own_maps
from wayshare.server.own_maps import OwnMap
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode
from wayshare.ui.session import current_visitor
from wayshare.workers import isolated

READY = "Ready to use"
DOWNLOAD = "Download"
FILE = "Open a file"
READ_SECONDS = 300

_slots = threading.BoundedSemaphore(2)  # for all visitors together


@dataclass
class Upload:
    """The last file, kept so that it can be read again with other choices. `area` is what it last gave."""

    data: bytes
    reading: Reading
    area: Area | None = None
    warnings: tuple[str, ...] = ()  # that the area could not be kept on disk
    number: int = field(default_factory=count().__next__)


@dataclass
class Task:
    """Makes an area in the background, so that a reload does not lose it."""

    doing: str
    is_file: bool
    stop: threading.Event = field(default_factory=threading.Event)
    outcome: Area | InputError | None = None

    def run(self, make: Callable[[threading.Event], Area]) -> None:
        outcome: Area | InputError = InputError("That failed on the server. Try again.")
        try:
            outcome = make(self.stop)
        except InputError as refusal:
            outcome = InputError(*refusal.messages)  # without its frames, which hold the upload
        finally:
            _slots.release()
            self.outcome = outcome


@dataclass
class Choice:
    area: Area
    browser: str  # whose own maps are on disk
    source: str = READY
    modes: tuple[Mode, ...] = tuple(Mode)
    place: Place | None = None  # a preset, a match or a box
    corner: tuple[float, float] | None = None  # of a box that is half drawn
    frame: int = 0  # the map zooms to fit when this changes
    may_search: bool = False
    matches: list[Place] = field(default_factory=list)
    files: dict[Area, str] = field(default_factory=dict)  # the own maps in memory, with their files' names
    upload: Upload | None = None
    task: Task | None = None
    asking: str | None = None  # the page whose draft would be replaced
    alerts: tuple[str, ...] = ()

    @property
    def target(self) -> Place | None:
        """The chosen place, cut down to what may be downloaded if it was found by name."""
        return self.place and self.place.fitted(self.modes)[0]

    def set_modes(self, names: list[str]) -> None:
        """The last one cannot be taken away."""
        self.modes = tuple(mode for mode in Mode if mode in names) or self.modes

    def opened(self, path: str) -> Area | None:
        """The newest of the visitor's files that has this path's name. The path itself is never read."""
        namesakes = (own for own in self.own_maps() if own.source == PureWindowsPath(path).name)
        return next(filter(None, map(self.open_own, namesakes)), None)

    def own_maps(self) -> list[OwnMap]:
        """The maps that this browser has opened from files, also before a restart. The newest come first."""
        in_memory = [OwnMap(area.key, area.name, source) for area, source in self.files.items()]
        return list({own.key: own for own in (*own_maps.listed(self.browser), *in_memory)}.values())

    def open_own(self, own: OwnMap) -> Area | None:
        area = next((area for area in self.files if area.key == own.key), None) or own_maps.load(self.browser, own.key)
        if area:
            self._hold(area, own.source)
        return area

    def forget(self, area: Area) -> None:
        """Delete one of the visitor's own maps. A scenario that is on it keeps its copy."""
        own_maps.forget(self.browser, area.key)
        self.files.pop(area, None)
        if self.upload and self.upload.area is area:
            self.upload = None
        self.show(bundled_area("gothenburg"))

    def _hold(self, area: Area, source: str) -> None:
        others = [(other, name) for other, name in self.files.items() if other.key != area.key]
        self.files = dict([(area, source), *others][: own_maps.MOST_EACH])

    def show(self, area: Area) -> None:
        self.area = area
        self.source = READY
        self.asking = None
        self.alerts = ()
        self.frame += 1

    def aim_at(self, place: Place | None) -> None:
        self.place = place
        self.corner = None
        self.alerts = ()
        self.frame += 1

    def start(self, doing: str, make: Callable[[threading.Event], Area], *, is_file: bool = False) -> None:
        if self.task:
            return
        if not _slots.acquire(blocking=False):
            self.alerts = ("The server is reading two other areas just now. Try again in a minute.",)
            return
        self.task = Task(doing, is_file)
        self.alerts = ()
        threading.Thread(target=self.task.run, args=[make], daemon=True).start()

    def read(self, upload: Upload, stated: dict[str, str]) -> None:
        if not self.task:
            self.upload = upload
            name = upload.reading.source
            doing = f"Reading {name}, for at most {READ_SECONDS // 60} minutes."
            make = partial(_read_upload, self.browser, upload, Reading(name, stated), self.modes)
            self.start(doing, make, is_file=True)

    def collect(self) -> None:
        """Take what a finished task has brought."""
        if not (task := self.task) or task.outcome is None:
            return
        self.task = None
        if isinstance(area := task.outcome, InputError):
            self.alerts = () if task.stop.is_set() else area.messages
            return
        self.show(area)
        if task.is_file:
            assert self.upload
            self.files = {other: name for other, name in self.files.items() if other is not self.upload.area}
            self._hold(area, self.upload.reading.source)
            self.upload.area = area
            self.alerts = self.upload.warnings


def current_choice() -> Choice:
    visitor = current_visitor()
    extras = visitor.extras
    if "areas" not in extras:
        extras["areas"] = Choice(bundled_area("gothenburg"), visitor.browser)
    choice: Choice = extras["areas"]
    return choice


def _read_upload(
    browser: str, upload: Upload, reading: Reading, modes: tuple[Mode, ...], stop: threading.Event
) -> Area:
    with tempfile.TemporaryDirectory(prefix="wayshare-") as folder:
        (path := Path(folder) / "upload").write_bytes(upload.data)
        task = partial(attempt_area, path, modes, reading)
        area, upload.reading = isolated.call(task, "Reading the file", READ_SECONDS, stop)
    if isinstance(area, InputError):
        raise area
    upload.warnings = ()
    if upload.area and upload.area.key != area.key:  # the same file, before this correction
        own_maps.forget(browser, upload.area.key)
    try:
        own_maps.keep(browser, area, reading.source)
    except OSError as error:
        remedy = "Save it as a JSON network, or have the host check WAYSHARE_HOME."
        upload.warnings = (f"This map will not outlast a restart of the server ({error.strerror}). {remedy}",)
    return area
