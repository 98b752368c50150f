"""`descent-explorer`, which serves the dashboard."""

import gc
import socket
from argparse import Namespace

from solvers import checks

DEFAULT_PORT = 5006


def _free_port(address: str) -> int:
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    try:
        probe = socket.create_server((address, DEFAULT_PORT), family=family)
    except OSError:
        probe = socket.create_server((address, 0), family=family)
    with probe:
        return int(probe.getsockname()[1])


def run(arguments: Namespace) -> None:
    processes = checks.whole("--num-procs", arguments.num_procs, at_least=1, at_most=256)
    port = checks.whole("--port", arguments.port or _free_port(arguments.address), at_least=1, at_most=65535)
    gc.disable()  # importing makes no garbage, and looking for some slows it
    import panel as pn

    from explorer.visit import TITLE, visit

    gc.enable()
    own_names = {"localhost", "127.0.0.1", *([arguments.address] if ":" not in arguments.address else [])}
    pn.serve(
        {"/": visit},
        title=TITLE,
        address=arguments.address,
        port=port,
        websocket_origin=[*(f"{name}:{port}" for name in sorted(own_names)), *arguments.allow_websocket_origin],
        num_procs=processes,
        show=not arguments.no_browser and processes == 1,
    )
