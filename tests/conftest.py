import asyncio
import os
from pathlib import Path

import pytest

# Tests run side by side, and the matrices are small: BLAS threads would only get in each other's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

os.environ["DESCENT_DATA_URL"] = ""  # no test may reach the real collection
os.environ["DESCENT_PRECOMPILE"] = "0"  # a test's server compiles only what the test needs


def pytest_configure(config):
    """A server lowers its workers' priority, and the tests beside it would starve them. From here it cannot go far."""
    if hasattr(os, "nice") and hasattr(config, "workerinput"):
        os.nice(16)


@pytest.fixture(autouse=True)
def no_event_loop_left_over(request):
    """Playwright marks its loop as running for as long as the browser lives, but runs it only inside its own calls.

    In a later test with no browser, Panel would put its timers on that loop, where they would wait for ever.
    """
    if request.node.get_closest_marker("browser") or not (loop := asyncio._get_running_loop()):
        yield
        return
    asyncio._set_running_loop(None)
    yield
    asyncio._set_running_loop(loop)


@pytest.fixture(scope="session")
def reference_data():
    """The folder that holds `expected.json` and `libsvm/NAME.xz`. Tests that need it skip without it."""
    folder = os.environ.get("DESCENT_REFERENCE_DATA")
    if not folder:
        pytest.skip("DESCENT_REFERENCE_DATA is not set")
    return Path(folder)
