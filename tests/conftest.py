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


@pytest.fixture(scope="session")
def reference_data():
    """The folder that holds `expected.json` and `libsvm/NAME.xz`. Tests that need it skip without it."""
    folder = os.environ.get("DESCENT_REFERENCE_DATA")
    if not folder:
        pytest.skip("DESCENT_REFERENCE_DATA is not set")
    return Path(folder)
