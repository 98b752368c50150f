"""Who gets into a tab: links that name a session, other origins, and logins."""

import asyncio
import re
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection

import pytest
from bokeh.util.token import generate_jwt_token, get_session_id
from support.browser import PATIENCE, ROOT, Tab
from support.classroom import Proxy, explorer_server, family, faults, panel_server
from tornado.httpclient import HTTPClientError, HTTPRequest
from tornado.websocket import websocket_connect

PASSWORD, COOKIE_SECRET = "class password", "a long random string"
SERVERS = {"descent-explorer": explorer_server, "panel serve": panel_server}


def answer(server, method, path, body=None, **headers):
    connection = HTTPConnection("127.0.0.1", server.port, timeout=PATIENCE)
    connection.request(method, server.url.partition(str(server.port))[2].rstrip("/") + path, body, headers)
    with connection.getresponse() as response:
        return response.status, response.read().decode()


def first_frame(server, path, protocols, **headers):
    """What a new websocket is told first, or the status with which it is refused."""

    async def connect():
        request = HTTPRequest(server.url.replace("http", "ws").rstrip("/") + path, headers=headers)
        try:
            socket = await websocket_connect(request, subprotocols=protocols)
        except HTTPClientError as refusal:
            return refusal.code
        frame = await socket.read_message()
        socket.close()
        return frame.split()[0]

    with ThreadPoolExecutor(1) as thread:  # this thread's loop is Playwright's
        return thread.submit(asyncio.run, connect()).result()


def watched(browser):
    """A blank tab, and a function that gives the secret of its connection."""
    tab, frames = Tab(browser, "about:blank", ready="html"), []
    tab.page.on("websocket", lambda opened: opened.on("framereceived", lambda frame: frames.append(str(frame)[:99])))
    return tab, lambda: next(frame.split()[1] for frame in frames if frame.startswith("~hello"))


@pytest.mark.newest
@pytest.mark.parametrize("command", SERVERS)
def test_no_address_lets_a_second_browser_into_a_tab(browser, command):
    with SERVERS[command]() as server:
        link = server.url + "?bokeh-session-id=lecture1&methods=fista&pace=full&page=Data"
        first = Tab(browser, link, ready="input[type=file]")  # the server's very first visit
        first.upload("private.csv", b"a,b,label\n1,2,0\n2,1,1\n3,5,0\n")
        first.press("Use these data")
        first.see("private.csv (3 × 2, standardised)")
        token = re.findall(r'"token":\s*"([^"]+)"', first.page.content())[0]
        session = get_session_id(token)
        assert "lecture1" not in session + first.page.url

        for named in ("bokeh-session-id=lecture1", f"bokeh-session-id={session}", f"bokeh-token={token}"):
            second = Tab(browser, f"{server.url}?l2=0.5&{named}")
            second.see("sonar (208 × 60)")
            assert "l2=0.5" in second.page.url and "bokeh" not in second.page.url and second.problems == []
            second.close()
            assert answer(server, "GET", f"/autoload.js?bokeh-autoload-element=a&{named}")[0] == 403
        assert answer(server, "GET", "/", **{"Bokeh-Session-Id": session})[0] == 403
        for known in (token, generate_jwt_token(session, signed=False)):
            assert [first_frame(server, path, ["bokeh", known]) for path in ("/ws", "/ws?line=new")] == [403, 403]

        first.press("Run")
        assert first.finish() == ["converged"]
        first.see("private.csv (3 × 2, standardised)")
        assert first.problems == [] and not faults(server)
        first.close()


@pytest.mark.parametrize("command", SERVERS)
def test_with_a_password_from_the_environment_our_routes_check_the_origin_and_the_login(browser, command):
    secrets = {"PANEL_BASIC_AUTH": PASSWORD, "PANEL_COOKIE_SECRET": COOKIE_SECRET}
    with Proxy() as proxy, SERVERS[command](f"--allow-websocket-origin=127.0.0.1:{proxy.port}", **secrets) as server:

        def log_in(tab, name):
            tab.page.goto(server.url.replace(str(server.port), str(proxy.port)))
            tab.page.locator("[name=username]").fill(name)
            tab.page.locator("[name=password]").fill(PASSWORD)
            tab.page.keyboard.press("Enter")
            tab.see("sonar (208 × 60)")
            return "; ".join(f"{each['name']}={each['value']}" for each in tab.context.cookies())

        proxy.target = server.port
        (tab, secret), (neighbour, _) = watched(browser), watched(browser)
        own, others = log_in(tab, "first"), log_in(neighbour, "second")
        neighbour.close()
        assert not any(word in " ".join(each.cmdline()) for each in family(server) for word in secrets.values())

        here, elsewhere = f"http://127.0.0.1:{proxy.port}", "http://127.0.0.1:1"
        for headers in ({"Origin": here}, {"Origin": elsewhere, "Cookie": own}, {"Origin": "null", "Cookie": own}):
            assert first_frame(server, "/ws/back", ["line", secret()], **headers) == 403
            assert answer(server, "POST", "/ws/bye", secret(), **headers)[0] == 403
        assert first_frame(server, "/ws/back", ["line", secret()], Origin=here, Cookie=others) == "~gone"

        proxy.cut()
        tab.see("The connection is lost")
        proxy.mend()
        tab.choose("Data set", "german")
        tab.see("german (1,000 × 24)")
        tab.context.clear_cookies()  # as logging out does
        proxy.cut()
        proxy.mend()
        tab.see("You are no longer logged in")
        assert answer(server, "POST", "/ws/bye", secret(), Origin=here, Cookie=own)[0] == 204
        assert first_frame(server, "/ws/back", ["line", secret()], Origin=here, Cookie=own) == "~gone"
        assert not faults(server)
        tab.close()


def test_no_recipe_puts_a_secret_on_a_command_line():
    manual = "".join(path.read_text("utf-8") for path in (ROOT / "README.md", *ROOT.glob("docs/*.md")))
    assert "PANEL_BASIC_AUTH" in manual and not re.search(r"--(basic-auth|cookie-secret|oauth-secret)[ =]", manual)
