"""How every kernel is compiled."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numba
import numpy as np

from diag.runtime.arrays import read_only

_Function = TypeVar("_Function", bound=Callable[..., object])


def kernel(function: _Function) -> _Function:
    """Kernels take their rules as arguments, so editing a rule never compiles anything."""
    return cast(_Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def scan(function: _Function) -> _Function:
    """A kernel that Python calls and that only reads its arrays; it is compiled exactly once."""
    compiled = kernel(function)

    @wraps(function)
    def call(*args: Any) -> object:
        return compiled(*[read_only(arg) if isinstance(arg, np.ndarray) else arg for arg in args])

    return cast(_Function, call)
