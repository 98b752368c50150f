"""The `descent-explorer` command."""

import argparse
import atexit
import gc
import io
import sys
from collections.abc import Sequence
from typing import Any, NoReturn


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> NoReturn:
        from importlib import metadata

        try:
            print("Descent Explorer", metadata.version("descent-explorer"))
        except metadata.PackageNotFoundError:
            print("Descent Explorer, from a checkout that is not installed")
        parser.exit()


def parser(solving: bool = True) -> Parser:
    """The flags that describe a problem need the solvers, which are slow to load, so only `solving` adds them."""
    main = Parser(
        prog="descent-explorer",
        description="Race first-order optimisation methods. With no command, opens the dashboard.",
        allow_abbrev=False,
    )
    main.add_argument("--version", action=_Version, nargs=0, help="print the version")
    main.add_argument("--port", type=int, help="the port to serve on (default: 5006, or a free one if that is taken)")
    main.add_argument("--address", default="127.0.0.1", help="the address to listen on (default: this machine only)")
    main.add_argument(
        "--allow-websocket-origin",
        action="append",
        default=[],
        metavar="HOST[:PORT]",
        help="a name by which visitors reach this server; may be repeated",
    )
    main.add_argument("--num-procs", type=int, default=1, help="server processes (default: 1; not on Windows)")
    main.add_argument("--no-browser", action="store_true", help="do not open a browser")
    commands = main.add_subparsers(dest="command", metavar="COMMAND")
    commands.add_parser("warmup", help="compile every solver ahead of a lecture")
    export = commands.add_parser("export", help="write lessons as static pages, for a course's web site")
    export.add_argument("folder", metavar="FOLDER", help="where to write them")
    export.add_argument("lessons", metavar="LESSON", nargs="*", help="default: all, with those in DESCENT_LESSONS")

    solve = commands.add_parser("solve", help="solve one problem and print the result", allow_abbrev=False)
    solve.add_argument("data", metavar="DATA", nargs="?", help="the name of a data set, or a file; none for a formula")
    solve.add_argument("--method", default="a-coder", help="default: a-coder")
    if solving:
        from explorer.commands.problem_flags import add_to

        add_to(solve)
    solve.add_argument("--scale", choices=("rows", "columns"), help="normalise the rows or standardise the columns")
    solve.add_argument("--block-size", type=int, default=1, help="coordinates in a block (default: 1)")
    solve.add_argument("--tol", type=float, help="the gap to reach (default: 1e-6, unless --rtol is given)")
    solve.add_argument("--rtol", type=float, default=0.0, help="the fraction of the starting gap to reach")
    solve.add_argument("--max-passes", type=float, help="the budget in data passes (default: 20000)")
    solve.add_argument("--seed", type=int, default=0)
    pairs = {"action": "append", "default": [], "metavar": "NAME=VALUE"}
    solve.add_argument("--option", help="an option of the method, such as multiplier=4", **pairs)  # type: ignore[arg-type]
    reading = "how to read the file, as in target=label; drop, keep, categorical, positive and na_values may repeat"
    solve.add_argument("--read", help=reading, **pairs)  # type: ignore[arg-type]
    solve.add_argument("--json", action="store_true", help="print one JSON object")
    return main


def main(argv: Sequence[str] | None = None) -> int:
    """A refusal is one line on stderr and exit status 2."""
    if argv is None:
        gc.set_threshold(200_000)  # importing and compiling make many objects, and little garbage
        atexit.register(gc.freeze)  # or the interpreter would look through them all as it ends
        if isinstance(sys.stdout, io.TextIOWrapper):  # a Windows pipe has no room for every column's name
            sys.stdout.reconfigure(errors="backslashreplace")
    try:
        arguments = parser("solve" in (sys.argv if argv is None else argv)).parse_args(argv)
        # Imported late: `solve` never loads Panel, and --help loads nothing.
        if arguments.command == "solve":
            from explorer.commands.solve import run
        elif arguments.command == "export":
            from explorer.commands.export import run
        elif arguments.command == "warmup":
            from explorer.commands.warmup import run
        else:
            from explorer.commands.serve import run
        run(arguments)
    except (ValueError, OSError) as error:
        print("descent-explorer:", *str(error).split(), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0
