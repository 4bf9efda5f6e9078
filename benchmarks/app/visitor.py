"""A visitor without a browser. It speaks Streamlit's websocket protocol, and fetches what the maps would."""

import json
import re
import secrets
import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any
from urllib.parse import urljoin
from urllib.request import ProxyHandler, build_opener

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import connect

_DIRECT = build_opener(ProxyHandler({}))


class Visitor:
    """Opens a page. Each action returns when the server's run has ended. An error on the page raises RuntimeError."""

    def __init__(self, url: str, page: str, query: str = "", patience: float = 120) -> None:
        self.url = url
        self.page = page
        self.query = query
        self._patience = patience
        self._open = ExitStack()
        stream = f"ws{url[4:]}/_stcore/stream"
        self._socket = self._open.enter_context(connect(stream, proxy=None, max_size=None, open_timeout=patience))
        self._elements: dict[tuple[int, ...], Any] = {}
        self._polls: dict[str, float] = {}  # seconds, by fragment
        self._fetched: dict[str, bytes] = {}
        self._client = secrets.token_hex(4)
        self._events = 0
        self._script = ""  # the page's hash, once the server has told it
        self._run()

    def close(self) -> None:
        self._open.close()

    def elements(self, kind: str) -> list[Any]:
        return [getattr(found, kind) for _, found in sorted(self._elements.items()) if found.HasField(kind)]

    def shows(self, words: str) -> bool:
        """Whether the page's HTML holds these words, outside its style sheets."""
        return any(words in html.body for html in self.elements("html") if not html.body.startswith("<style"))

    def says(self) -> str:
        """The page's status line and messages."""
        bodies = [html.body for html in self.elements("html") if re.search('role="(status|alert)"', html.body)]
        return re.sub("<[^>]*>", " ", " ".join(bodies))

    def maps(self) -> list[dict[str, Any]]:
        """What each map has been told: Folium's arguments, and the messages to its bridge."""
        found = []
        for frame in self.elements("component_instance"):
            told = json.loads(frame.json_args) | {"widget": frame.id}
            for message in re.findall(r"bridge\.\w+\(map_div, '([0-9a-f]+)'", frame.json_args):
                told |= json.loads(bytes.fromhex(message))
            found.append(told)
        return found

    def fetch(self, link: str) -> bytes:
        """A file, by its address relative to a map's frame."""
        if link not in self._fetched:
            with _DIRECT.open(urljoin(f"{self.url}/component/map/", link), timeout=self._patience) as reply:
                self._fetched[link] = reply.read()
        return self._fetched[link]

    def draw(self) -> None:
        """Fetch all that the maps need."""
        for told in self.maps():
            for link in [*told["js_links"], *told["css_links"], *map(told.get, ("roads", "scene", "picture"))]:
                if link and (not link.startswith("../") or not self.fetch(link)):
                    raise RuntimeError(f"A map on /{self.page} needs {link}, which the server does not give.")

    def edit(self, *events: dict[str, Any]) -> None:
        """Do things on the left map."""
        numbered = [event | {"n": self._events + number} for number, event in enumerate(events, 1)]
        self._events += len(events)
        message = json.dumps({"client": self._client, "events": numbered})
        self._run(WidgetState(id=self.maps()[0]["widget"], json_value=message))

    def choose(self, menu: Any, option: str) -> None:
        state = WidgetState(id=menu.id)
        state.string_trigger_value.data = option
        self._run(state)

    def wait(self, until: Callable[[], object]) -> None:
        """Poll as the page does."""
        deadline = time.monotonic() + self._patience
        while not until():
            if not self._polls or time.monotonic() > deadline:
                raise RuntimeError(f"/{self.page} did not get there. It says: {self.says()}")
            fragment, seconds = min(self._polls.items(), key=lambda poll: poll[1])
            time.sleep(seconds)
            self._run(fragment=fragment)

    def wait_for_plan(self) -> None:
        """Until both maps have a plan, which may not be the last."""
        self.wait(lambda: sum(bool(told.get("picture")) for told in self.maps()) == 2)
        self.draw()

    def _run(self, *states: WidgetState, fragment: str = "") -> None:
        if not fragment:
            self._elements = {}
            self._polls = {}
        request = BackMsg()
        rerun = request.rerun_script
        rerun.page_name = self.page
        rerun.query_string = self.query
        rerun.fragment_id = fragment
        rerun.page_script_hash = self._script
        rerun.is_auto_rerun = bool(fragment)
        rerun.widget_states.widgets.extend(states)
        self._socket.send(request.SerializeToString())
        while not self._hear(ForwardMsg.FromString(self._socket.recv(self._patience, decode=False))):
            pass

    def _hear(self, message: Any) -> bool:
        """Returns whether the run has ended."""
        match message.WhichOneof("type"):
            case "delta" if message.delta.HasField("new_element"):
                element = self._elements[tuple(message.metadata.delta_path)] = message.delta.new_element
                if element.HasField("exception"):
                    raise RuntimeError(f"/{self.page} failed: {element.exception.message}")
            case "navigation":
                self._script = message.navigation.page_script_hash
            case "page_not_found":
                raise RuntimeError(f"There is no page /{self.page}.")
            case "page_info_changed":
                self.query = message.page_info_changed.query_string
            case "auto_rerun":
                self._polls[message.auto_rerun.fragment_id] = message.auto_rerun.interval
            case "script_finished" if message.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                self._elements = {}
                self._polls = {}
            case "script_finished":
                return True
        return False
