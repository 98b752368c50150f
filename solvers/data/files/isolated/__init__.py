"""Calls to other libraries' parsers, each in a process of its own.

These parsers believe the sizes in a file, and most are native code. A damaged file can make them abort, loop or take
all memory, which must end in a message and not in the loss of the user's session.
"""

import os
import pickle
import subprocess
import sys
from pathlib import Path
from typing import Any

from solvers.data.files.reading import Reading

_SCRIPT = Path(__file__).with_name("child.py")
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def parse(parser: str, content: bytes, reading: Reading, **arguments: Any) -> Any:
    """Return what the function of that name in `child.py` makes of the content, or raise ValueError."""
    request = pickle.dumps((sys.path, parser, content, reading.limits.entries, arguments))
    # As a script it starts without importing this package, which would take a second.
    done = subprocess.run(
        [sys.executable, "-P", _SCRIPT], input=request, capture_output=True, env=os.environ | _ONE_THREAD, check=False
    )
    outcome, result = pickle.loads(done.stdout) if done.returncode == 0 else ("crashed", None)
    if outcome == "read":
        return result
    if outcome == "not installed":
        raise ValueError(f"{reading.format} files need a library that cannot be imported ({result}).")
    if outcome == "too large" or b"memory allocation of" in done.stderr:
        raise ValueError(f"This {reading.format} file is damaged, or needs more memory than the limit for its size.")
    cause = f" ({' '.join(result.split())[:150]})" if result else ""
    if outcome == "unsupported":
        raise ValueError(
            f"This {reading.format} file holds something that cannot be read{cause}. Save the table alone."
        )
    raise ValueError(f"This {reading.format} file is cut off or damaged{cause}.")
