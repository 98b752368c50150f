"""Set everything up in .venv, the first time, and then run something.

python run.py           open the dashboard (further arguments go to descent-explorer)
python run.py test      run the tests (further arguments go to pytest)
python run.py lab       open the notebooks in JupyterLab
python run.py lint      run ruff, mypy and import-linter
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = str(VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
IMPORTS = ["-c", "from importlinter.cli import lint_imports_command as lint; lint(['--no-cache'])"]


def install(extras: str) -> None:
    """Install the project with these extras, unless that was done for this very pyproject.toml."""
    stamp = VENV / f"installed-{extras}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Setting up {VENV}. This takes a minute or two, once.", flush=True)
    if not any(VENV.glob("installed-*")):
        venv.create(VENV, with_pip=True)
    target = f".[{extras}]" if extras else "."
    # An older wheel is better than a newer release that would have to be compiled here.
    command = [PYTHON, "-m", "pip", "install", "--quiet", "--prefer-binary", "--editable", target]
    subprocess.run(command, cwd=ROOT, check=True)
    stamp.write_text(wanted)


def main(arguments: list[str]) -> int:
    command, rest = arguments[:1], arguments[1:]
    if command == ["test"]:
        extras, steps = "test,notebook", [["-m", "pytest", *(rest or ["-n", "3", "--dist", "loadgroup"])]]
    elif command == ["lab"]:
        extras, steps = "notebook", [["-m", "jupyterlab", "notebooks", *rest]]
    elif command == ["lint"]:
        extras, steps = "lint", [["-m", "ruff", "check"], ["-m", "ruff", "format", "--check"], ["-m", "mypy"], IMPORTS]
    else:
        install("")
        return subprocess.call([PYTHON, "-m", "explorer", *arguments])
    install(extras)
    return max(subprocess.call([PYTHON, *step], cwd=ROOT) for step in steps)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Descent Explorer needs Python 3.11 or later.")
    try:
        sys.exit(main(sys.argv[1:]))
    except subprocess.CalledProcessError:
        sys.exit("The set-up failed: see the messages above. Running this again picks it up.")
    except KeyboardInterrupt:
        sys.exit(130)
