"""Which folders hold compiled kernels.

Loading a kernel runs whatever its file holds, so a folder that another user can write to is never read.
"""

import contextlib
import functools
import os
import stat
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from platformdirs import user_cache_path

_OTHERS_WRITE = stat.S_IWGRP | stat.S_IWOTH


class _Folders(NamedTuple):
    readable: tuple[Path, ...]
    writable: Path | None
    notice: str | None


def _can_write(folder: Path) -> bool:
    try:
        # Not `tempfile`, which tries again for hours where Windows refuses.
        (probe := folder / f"probe-{os.urandom(8).hex()}").touch(exist_ok=False)
        probe.unlink()
    except OSError:
        return False
    return True


def _is_private_group(group: int, owner: int) -> bool:
    """Many systems give each user a group of their own, and let that group write to whatever they make."""
    import grp
    import pwd

    try:
        entry, name = grp.getgrgid(group), pwd.getpwuid(owner).pw_name
    except KeyError:
        return False
    return entry.gr_name == name and set(entry.gr_mem) <= {name}


def others_can_write(path: Path, *, as_parent: bool = False) -> bool:
    """Return True if anyone can change this file or folder but this user, root and whoever installed the package.

    A parent like /tmp, where users cannot rename each other's entries, is safe. Windows has no such permission bits.
    """
    if sys.platform == "win32":
        return False
    about = path.stat()
    if about.st_uid not in (0, os.geteuid(), Path(__file__).stat().st_uid):
        return True
    if as_parent and about.st_mode & stat.S_ISVTX:
        return False
    by_group = about.st_mode & stat.S_IWGRP and not _is_private_group(about.st_gid, about.st_uid)
    return bool(about.st_mode & stat.S_IWOTH or by_group)


def keep_others_out(path: Path) -> None:
    """Take away the right to write that a loose umask has given to others."""
    if (mode := path.stat().st_mode) & _OTHERS_WRITE and sys.platform != "win32":
        path.chmod(stat.S_IMODE(mode) & ~_OTHERS_WRITE)


def _is_safe(root: Path) -> bool:
    # Whoever can write inside the home folder can already change what this user runs.
    home = Path(os.path.expanduser("~")).resolve()  # noqa: PTH111  (Path.home raises for a user with no home)
    if sys.platform == "win32":  # outside the user's profile, what one user can write to, the others usually can too
        return root.is_relative_to(home) or root.is_relative_to(tempfile.gettempdir()) or not _can_write(root)
    at_home = root.is_relative_to(home) and home != home.parent
    parents = () if at_home else root.parents
    return not (others_can_write(root) or any(others_can_write(parent, as_parent=True) for parent in parents))


def _make(folder: Path) -> Path | None:
    """Return the folder's real path, or None if it does not exist and cannot be made."""
    with contextlib.suppress(OSError):
        for part in reversed((folder.absolute(), *folder.absolute().parents)):
            if not part.is_dir():
                part.mkdir(0o755, exist_ok=True)
        return folder.resolve()
    return None


@functools.cache
def _folders() -> _Folders:
    given, notice = os.environ.get("NUMBA_CACHE_DIR"), None
    readable: list[Path] = []
    if given and (named := _make(Path(given))):
        if not _is_safe(named):
            notice = (
                "NUMBA_CACHE_DIR is not used, because another user could put code in that folder. "
                "Let only its owner write to it and to the folders above it."
            )
        elif _can_write(named):
            return _Folders((named,), named, None)
        else:
            readable.append(named)
    if own := _make(user_cache_path("descent-explorer") / "kernels"):
        with contextlib.suppress(OSError):
            keep_others_out(own)
        if _is_safe(own):
            readable.append(own)
            if _can_write(own):
                return _Folders(tuple(readable), own, notice)
    if not any(any(root.glob("*/*.nbi")) for root in readable):
        notice = notice or (
            "No writable cache folder, so the solvers compile again at every start. Set NUMBA_CACHE_DIR to one."
        )
    return _Folders(tuple(readable), None, notice)


def readable_roots() -> tuple[Path, ...]:
    """Return the folders to look in, in order: the one in NUMBA_CACHE_DIR and, if that is read-only, the user's own."""
    return _folders().readable


def cache_root() -> Path | None:
    """Return the folder that newly compiled kernels go to, or None if there is none."""
    return _folders().writable


def cache_notice() -> str | None:
    """Return what the user should know about the cache, if anything."""
    return _folders().notice
