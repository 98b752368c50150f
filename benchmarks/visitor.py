"""A visitor with no browser. It sends what a browser would, presses buttons and reads the results table."""

import asyncio
import html
import json
import re
import time
from collections.abc import Callable, Iterator
from typing import Any

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

PATIENCE = 200
_READ = ("tree", "frame", "ticket")


def _dicts(node: Any) -> Iterator[dict[str, Any]]:
    if isinstance(node, dict):
        yield node
    for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        if isinstance(child, dict | list):
            yield from _dicts(child)


class Visitor:
    def __init__(self) -> None:
        self.rows: list[list[str]] = []
        """The cells of the results table."""
        self.status = ""
        self.answered = True
        """Whether the server has answered the last control that was used."""
        self._ticket = ""
        self._screens: dict[str, str] = {}
        """The id of each screen, by that of its drawing."""
        self._trees: dict[str, str] = {}
        self._got, self._closed = 0, False
        self._changed = asyncio.Event()

    async def open(self, url: str) -> "Visitor":
        page = await AsyncHTTPClient(max_clients=200).fetch(url, connect_timeout=PATIENCE, request_timeout=PATIENCE)
        token = re.findall(r'"token":\s*"([^"]+)"', page.body.decode())[0]
        address = url.partition("?")[0].replace("http", "ws", 1).rstrip("/") + "/ws?line=new"
        request = HTTPRequest(address, connect_timeout=PATIENCE, request_timeout=PATIENCE)
        self._socket = await websocket_connect(request, on_message_callback=self._read, subprotocols=["bokeh", token])
        await self.until(lambda: self._got)
        self._send("PULL-DOC-REQ", {})
        await self.until(lambda: self._trees)
        self._event("document_ready")
        await self.until(lambda: "<b>" in self.status or "status-line plain" in self.status)  # which has no caption
        return self

    def _send(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": str(time.monotonic_ns()), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    def _event(self, name: str, **values: Any) -> None:
        data = {"type": "event", "name": name, "values": {"type": "map", "entries": list(values.items())}}
        self._send("PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": data}]})

    def _read(self, message: str | bytes | None) -> None:
        self._changed.set()
        if self._closed:
            return
        if isinstance(message, str) and message.startswith("~"):
            self._socket.write_message(f"~got {self._got}") if message.startswith("~beat") else None
            return
        self._got += 1
        if not isinstance(message, str) or not any(f'"{name}"' in message for name in _READ):
            return
        content = json.loads(message)
        for model in _dicts(content) if '"attributes"' in message else ():
            data = model.get("attributes", {}).get("data")
            if isinstance(data, dict) and (drawing := data.get("attributes", {}).get("drawing")):
                self._screens[drawing["id"]] = model["id"]
                self._show(drawing["id"], drawing["attributes"]["tree"])
        for event in content.get("events", ()):
            if event.get("attr") == "tree":
                self._show(event["model"]["id"], event["new"])
            elif event.get("attr") == "ticket":
                self.answered = event["new"] == self._ticket
            elif event.get("attr") == "frame":
                self._send("PATCH-DOC", {"events": [{**event, "attr": "painted"}]})

    def _show(self, screen: str, tree: str) -> None:
        self._trees[screen] = tree
        for node in _dicts(json.loads(tree)):
            look = str(node.get("class", "")).split()
            if "results" in look and "markup" in node:
                rows = [re.findall("<td.*?>(.*?)</td>", row) for row in node["markup"].split("<tr")]
                self.rows = [[html.unescape(cell) for cell in row] for row in rows if len(row) > 1]
            elif "status-line" in look:
                self.status = json.dumps(node, ensure_ascii=False)

    def has(self, text: str) -> bool:
        return any(text in tree for tree in self._trees.values())

    def offers(self, control: str) -> str | None:
        return next((screen for screen, tree in self._trees.items() if f'"id":"{control}"' in tree), None)

    def press(self, control: str, value: Any = None) -> None:
        self.answered, self._ticket = False, str(time.monotonic_ns())
        data = {"type": "map", "entries": [["id", control], ["value", value], ["ticket", self._ticket]]}
        self._event("data_event", model={"id": self._screens[self.offers(control) or ""]}, data=data)

    async def until(self, condition: Callable[[], object]) -> None:
        async with asyncio.timeout(PATIENCE):
            while not condition():
                self._changed.clear()
                await self._changed.wait()

    @property
    def statuses(self) -> set[str]:
        return {row[1] for row in self.rows}

    @property
    def finished(self) -> bool:
        return bool(self.rows) and not self.statuses & {"waiting", "running", "paused"}

    async def seconds(self, button: str, condition: Callable[[], object]) -> float:
        """From pressing the button until the condition holds."""
        began = time.perf_counter()
        self.press(button)
        await self.until(condition)
        return time.perf_counter() - began

    async def pause(self) -> float:
        return await self.seconds("pause", lambda: not self.statuses & {"running"})

    def close(self) -> None:
        self._closed = True
        self._socket.write_message("~bye")
        self._socket.close()
