"""Finds faults in heating plants from their logs.

The public API is `run`, `prepare`, `Result` and `InputError`. Every submodule is private.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from diag._api import prepare, run
    from diag._result import Result
    from diag.dsl.errors import InputError

__all__ = ["InputError", "Result", "prepare", "run"]

_HOMES = {
    "run": "diag._api",
    "prepare": "diag._api",
    "Result": "diag._result",
    "InputError": "diag.dsl.errors",
}


def __getattr__(name: str) -> Any:
    # Polars and Numba take most of a second to import, which `diag --help` must not pay.
    if name not in _HOMES:
        raise AttributeError(f"module 'diag' has no attribute {name!r}")
    from importlib import import_module

    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
