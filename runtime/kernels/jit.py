"""How every kernel is compiled."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., object])


def kernel(function: _Function) -> _Function:
    """Kernels take their rules as arguments, so editing a rule never compiles anything."""
    return cast(_Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
