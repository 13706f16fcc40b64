"""Keeps what Numba compiles in diag's cache folder.

Numba's own cache will not do. It misses an edit to a function that is called from another file,
loads from folders that others can write, and raises on a damaged file or if it can write nowhere.
"""

from __future__ import annotations

import hashlib
import pickle
import sys
from collections.abc import Callable
from typing import Any

import numba
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from diag.dsl.support.disk_cache import keep, recall


def use_disk_cache(
    compiled: Any,
    function: Callable[..., object],
    sources: str,
    if_missing: Callable[[], object] = lambda: None,
) -> None:
    """`compiled` is Numba's object for `function`; `sources` is a digest of all that it calls."""
    name = f"{function.__module__}.{function.__qualname__}"
    # Numba has no public way to give it a cache.
    compiled._cache = _DiskCache((name, sources), if_missing)


class _DiskCache:
    """The two methods that Numba calls when it compiles."""

    def __init__(self, identity: object, if_missing: Callable[[], object]) -> None:
        self._identity, self._if_missing = identity, if_missing

    def load_overload(self, signature: object, context: Any) -> Any:
        context.refresh()
        content = recall(self._entry(signature, context.codegen()))
        if content is None:
            self._if_missing()
            return None
        return CompileResult._rebuild(context, *pickle.loads(content))

    def save_overload(self, signature: object, result: Any) -> None:
        if not result.library.has_dynamic_globals:  # Such code holds addresses of this process.
            keep(self._entry(signature, result.codegen), dumps(result._reduce()))

    def _entry(self, signature: object, codegen: Any) -> str:
        machine = codegen.magic_tuple(), numba.__version__, sys.version, numba.config.BOUNDSCHECK
        digest = hashlib.sha256(ascii((self._identity, signature, machine)).encode())
        return f"numba-{digest.hexdigest()[:24]}.bin"
