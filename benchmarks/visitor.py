"""A visitor with no browser: it speaks Bokeh's protocol, presses buttons and reads the results table."""

import asyncio
import html
import json
import re
import time
from collections.abc import Callable, Iterator
from typing import Any

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

PATIENCE = 150


def _objects(node: Any) -> Iterator[dict[str, Any]]:
    if isinstance(node, dict) and node.get("type") == "object":
        yield node
    for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        yield from _objects(child)


class Visitor:
    def __init__(self) -> None:
        self.rows: list[list[str]] = []
        """The cells of the results table."""
        self.status = ""
        self._buttons: dict[str, str] = {}
        self._changed = asyncio.Event()

    async def open(self, url: str) -> "Visitor":
        page = await AsyncHTTPClient(max_clients=100).fetch(url, connect_timeout=PATIENCE, request_timeout=PATIENCE)
        token = re.findall(r'"token":\s*"([^"]+)"', page.body.decode())[0]
        address = url.partition("?")[0].replace("http", "ws", 1).rstrip("/") + "/ws"
        request = HTTPRequest(address, connect_timeout=PATIENCE, request_timeout=PATIENCE)
        self._socket = await websocket_connect(request, on_message_callback=self._read, subprotocols=["bokeh", token])
        await self._changed.wait()  # for the server's greeting
        self._send("PULL-DOC-REQ", {})
        await self.until(lambda: self._buttons)
        self._event({"name": "document_ready"})
        await self.until(lambda: "<b>" in self.status)
        return self

    def _send(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": str(time.monotonic_ns()), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    def _event(self, event: dict[str, Any]) -> None:
        data = {"type": "event", "values": {"type": "map", "entries": []}, **event}
        self._send("PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": data}]})

    def _read(self, message: str | bytes | None) -> None:
        self._changed.set()
        if not isinstance(message, str) or not ('"doc"' in message[:10] or '"text"' in message):
            return
        content = json.loads(message)
        texts = [event["new"] for event in content.get("events", ()) if event.get("attr") == "text"]
        for model in _objects(content.get("doc")):
            attributes = model.get("attributes", {})
            texts.append(attributes.get("text"))
            self._buttons |= {name[3:]: model["id"] for name in attributes.get("css_classes", ()) if name[:3] == "do-"}
        for markup in (html.unescape(text) for text in texts if isinstance(text, str)):
            if markup.startswith("<table><tr><th>Method"):
                rows = [re.findall("<td.*?>(.*?)</td>", row) for row in markup.split("<tr>")]
                self.rows = [row for row in rows if len(row) > 1]
            elif 'role="status"' in markup:
                self.status = markup

    def press(self, button: str) -> None:
        target = [["model", {"id": self._buttons[button]}]]
        self._event({"name": "button_click", "values": {"type": "map", "entries": target}})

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
        self._socket.close()
