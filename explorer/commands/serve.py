"""`descent-explorer`, which serves the dashboard."""

import gc
import os
import secrets
import socket
from argparse import Namespace
from pathlib import Path

from solvers import checks

DEFAULT_PORT = 5006
APP = str(Path(__file__).parents[1] / "app.py")


def _free_port(address: str) -> int:
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    try:
        probe = socket.create_server((address, DEFAULT_PORT), family=family)
    except OSError:
        probe = socket.create_server((address, 0), family=family)
    with probe:
        return int(probe.getsockname()[1])


def _login() -> dict[str, str]:
    """The password comes from the environment, since every user of a machine can read a command line."""
    if not (password := os.environ.get("PANEL_BASIC_AUTH")):
        return {}
    return {"basic_auth": password, "cookie_secret": os.environ.get("PANEL_COOKIE_SECRET") or secrets.token_hex(32)}


def run(arguments: Namespace) -> None:
    processes = checks.whole("--num-procs", arguments.num_procs, at_least=1, at_most=256)
    port = checks.whole("--port", arguments.port or _free_port(arguments.address), at_least=1, at_most=65535)
    if processes > 1 and not hasattr(os, "fork"):
        raise ValueError("--num-procs is not available on Windows. Leave it out.")
    gc.disable()  # importing makes no garbage, and looking for some slows it
    from explorer.server import ending, start
    from explorer.workers.pool import POOL
    from explorer.workers.resources import RESOURCES

    RESOURCES.share(processes)
    ending.end_on_signals()
    if processes == 1:
        POOL.keep_ready(1)  # it starts, and compiles, on another core while Panel is imported
        start.warm_up()
    from panel.io.server import get_server

    from explorer.server import process_settings
    from explorer.server.install import install
    from explorer.server.visit import TITLE

    gc.enable()
    own_names = {"localhost", "127.0.0.1", *([arguments.address] if ":" not in arguments.address else [])}
    server = get_server(
        {"/": APP},  # by its path, or Bokeh would build the pages on threads
        title=TITLE,
        address=arguments.address,
        port=port,
        websocket_origin=[*(f"{name}:{port}" for name in sorted(own_names)), *arguments.allow_websocket_origin],
        num_procs=processes,
        show=not arguments.no_browser and processes == 1,
        verbose=True,
        sign_sessions=True,
        secret_key=secrets.token_bytes(32),
        **_login(),
    )
    ending.end_on_signals()  # again, since Panel 1.9 has just taken Ctrl-C for itself
    process_settings.apply()
    server.io_loop.add_callback(install, server._tornado.applications["/"], server._http, processes)
    server.start()
    server.io_loop.start()
