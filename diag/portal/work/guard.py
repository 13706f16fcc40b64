"""Keeps a job from opening other firms' data, should a path ever get past `confine.py`.

It sees what Python opens, and every reader opens its file in Python first.
"""

from __future__ import annotations

import errno
import os
import sys
from pathlib import Path
from typing import Any

from diag.dsl.support.disk_cache import cache_folder

_WATCHED = frozenset(("open", "os.listdir", "os.scandir", "sqlite3.connect"))


def confine_to(folder: Path) -> None:
    """`folder` lies two levels down in the data folder, all the rest of which is shut off."""
    own = folder.resolve()
    data = own.parent.parent
    # A service's home folder, with its cache or even its Python, is often its data folder.
    beside = [Path(each).resolve() for each in (cache_folder(), sys.prefix) if each]
    allowed = [own, *(each for each in beside if not data.is_relative_to(each))]

    def watch(event: str, arguments: tuple[Any, ...]) -> None:
        if event in _WATCHED and isinstance(arguments[0], str | bytes | os.PathLike):
            path = Path(os.path.realpath(os.fsdecode(arguments[0])))
            if path.is_relative_to(data) and not any(map(path.is_relative_to, allowed)):
                raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))

    sys.addaudithook(watch)
