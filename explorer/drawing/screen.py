"""The one component that draws forms in the browser, from the files in static/."""

import base64
import itertools
import json
import weakref
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, ClassVar

import panel as pn
import param
from bokeh.util.paths import static_path
from panel.custom import Children, JSComponent

from explorer.drawing.event_loop import on_event_loop, served_document, together
from explorer.drawing.form import Action, Bulk, Node
from explorer.drawing.theme import static

PIECE_BYTES = 2**20

_LISTENING: "weakref.WeakSet[Any]" = weakref.WeakSet()
"""The notebook outputs that are on show. Until then Panel drops what is sent to one, and if that is half a message,
it misreads every later one."""


class Drawing(param.Parameterized):
    """What changes with every frame. On the screen itself, each change would make Panel walk through all its plots."""

    tree = param.String("null", doc="The content, as JSON.")
    backdrops = param.String("{}", doc="One of three shelves of what the tree only names, as JSON.")
    frames = param.String("{}")
    stops = param.String("{}")
    ticket = param.String("", doc="That of the last action, so that the browser knows that `tree` answers it.")
    parcel = param.String("", doc="A file, as JSON, until the browser empties it. VS Code passes on no messages.")
    frame = param.Integer(0, doc="The state's frame.")
    painted = param.Integer(0, doc="The last frame painted, so that a slow browser is sent fewer, larger frames.")


class Screen(JSComponent):
    """Shows `content()`. However much that is, it costs the server three Bokeh models."""

    drawing = param.ClassSelector(class_=Drawing)
    embedded = Children(doc="The Panel objects in the content.")

    # One module, since one that Panel loads from text cannot import its neighbours.
    _esm = static(
        "dom.js", "controls.js", "files.js", "tip.js", "chart.js", "plots.js", "pictures.js", "maths.js", "screen.js"
    )
    _stylesheets: ClassVar[list[str]] = [static("text.css", "controls.css", "chart.css", "layout.css")]
    _render_policy = "manual"  # or every plot would be drawn afresh when one is replaced

    acting: ClassVar["Screen | None"] = None
    """The screen on which a user has just done something, for as long as that is being carried out."""

    def __init__(self, content: Callable[[], Node], refused: Callable[[str], None], **params: Any) -> None:
        super().__init__(drawing=Drawing(), margin=0, sizing_mode="stretch_width", **params)
        self._content, self._refused = content, refused
        self._actions: dict[str, Callable[[Any], object]] = {}
        self._busy = self._stale = False
        self._parcels: Iterator[dict[str, Any]] = iter(())
        self._awaited, self._posted = False, 0
        self._unheard: Any = None
        """A notebook's connection to its output, until the browser has that on show."""
        self._held_back: dict[str, Any] = {}
        self.on_served: Callable[[Any], None] = lambda _: None
        """Told of each document in which a server shows this screen."""
        self.on_msg(lambda event: None if served_document() else self._heard(event))

    def _get_model(self, doc: Any, root: Any = None, parent: Any = None, comm: Any = None) -> Any:
        if comm and comm not in _LISTENING and not self._models:
            self._unheard = comm
        model = super()._get_model(doc, root, parent, comm)
        if doc.session_context:
            # Not through Panel, where a message that has to wait can be overtaken by the next.
            model.on_event("data_event", lambda event: on_event_loop(doc, partial(self._heard, event)))
            self.on_served(doc)
        return model

    def draw(self, **also: Any) -> None:
        """Send whatever has changed."""
        self._stale = True
        if self._unheard:
            self._held_back |= also
        if self._busy or self._unheard:
            return
        self._busy = True
        try:
            with together():
                while self._stale:  # making the content may change the state
                    self._stale = False
                    texts, embedded = self._encoded(self._content())
                if embedded != self.embedded:
                    self.embedded = embedded
                self.drawing.param.update(**texts, **also)
        finally:
            self._busy = False
        pn.io.push_notebook(self)  # in a notebook, changes to Bokeh's own models have to be sent by hand

    def _encoded(self, content: Node) -> tuple[dict[str, str], list[Any]]:
        actions, embedded = dict[str, Callable[[Any], object]](), []

        shelves: dict[str, dict[str, str]] = {"backdrops": {}, "frames": {}, "stops": {}}

        def refer(part: Any) -> str | int | list[str]:
            if isinstance(part, Bulk):
                shelves[part.shelf][key := f"{hash(part.text):x}"] = part.text
                return [part.shelf, key]
            if not isinstance(part, Action):
                embedded.append(part)
                return len(embedded) - 1
            name = part.name
            while name in actions:
                name += "'"
            actions[name] = part.call
            return name

        tree = json.dumps(content, default=refer, ensure_ascii=False, separators=(",", ":"))
        self._actions = actions
        texts = {name: ",".join(f'"{key}":{text}' for key, text in held.items()) for name, held in shelves.items()}
        return {**{name: f"{{{text}}}" for name, text in texts.items()}, "tree": tree}, embedded

    def _heard(self, event: Any) -> None:
        message, comm, self._unheard = event.data, self._unheard, None
        if comm:
            _LISTENING.add(comm)
            self.draw(**self._held_back)
        if message == "mathjax":  # from a notebook, which has no server to fetch it from
            self._post([{"mathjax": (static_path() / "js" / "bokeh-mathjax.min.js").read_text(encoding="utf-8")}])
        elif message == "taken":
            self._awaited = False
            self._post_next()
        elif isinstance(message, dict):
            self.act(str(message.get("id")), message.get("value"), str(message.get("ticket"))[:40])

    def act(self, name: str, value: Any = None, ticket: str = "") -> None:
        """Do what a user asked of a control, and then draw once."""
        with together():
            self._busy, Screen.acting = True, self
            try:
                if name in self._actions:
                    self._actions[name](value)
            except ValueError as error:
                self._refused(str(error))
            finally:
                self._busy, Screen.acting = False, None
                self.draw(ticket=ticket)

    def hand_over(self, name: str, content: bytes) -> None:
        """Give the browser a file to save."""
        starts = range(0, len(content) or 1, PIECE_BYTES)
        self._post(
            {
                "save": name,
                "content": base64.b64encode(content[at : at + PIECE_BYTES]).decode(),
                "last": at == starts[-1],
            }
            for at in starts
        )

    def _post(self, parcels: Iterable[dict[str, Any]]) -> None:
        """Each goes when the browser has taken the one before, so that a large file holds up no other tab."""
        self._parcels = itertools.chain(self._parcels, parcels)
        self._post_next()

    def _post_next(self) -> None:
        if not self._awaited and (parcel := next(self._parcels, None)):
            self._awaited, self._posted = True, self._posted + 1  # numbered, or a repeat would be no change
            self.drawing.parcel = json.dumps({**parcel, "number": self._posted})
