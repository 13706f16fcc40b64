"""How the engine's kernels are declared.

They take bare pointers and allocate nothing. So their machine code stands alone, and a later run
can load it without importing Numba; see loader.py.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba import types
from numba.core.ccallback import CFunc
from numba.extending import intrinsic, is_jitted
from numpy.typing import NDArray

from diag.runtime.kernels.numba_cache import use_disk_cache

_Function = TypeVar("_Function", bound=Callable[..., object])

Floats = NDArray[np.float64]
Longs = NDArray[np.int64]
Ints = NDArray[np.int32]
Bytes = NDArray[np.int8]
Chars = NDArray[np.uint8]

_POINTERS = {
    "Floats": "float64",
    "Longs": "int64",
    "Ints": "int32",
    "Bytes": "int8",
    "Chars": "uint8",
}
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cpython_wrapper": True}

ENTRIES: dict[str, Callable[..., object]] = {}


def entry(function: _Function) -> _Function:
    """A kernel that Python calls. Its annotations are its signature, and it returns a count."""
    ENTRIES[function.__name__] = function
    return function


def _inner(function: _Function, **options: Any) -> _Function:
    return cast(_Function, numba.njit(**_OPTIONS, no_cfunc_wrapper=True, **options)(function))


def inner(function: _Function) -> _Function:
    """A function that kernels call. Its annotations are its signature too."""
    return _inner(function)


def inlined(function: _Function) -> _Function:
    """It becomes part of each loop that calls it, which can then be vectorised."""
    return _inner(function, forceinline=True)


def reordering(*liberties: str) -> Callable[[_Function], _Function]:
    """An inner function whose sums may be taken in any order, and so in vectors."""
    return lambda function: _inner(function, fastmath=set(liberties))


def parameters(function: Callable[..., object]) -> list[str]:
    """`int`, `float`, `bool`, or the element type of a pointer."""
    written = [kind for name, kind in function.__annotations__.items() if name != "return"]
    return [_POINTERS.get(kind, kind) for kind in written]


def _argument_types(function: Callable[..., object]) -> tuple[Any, ...]:
    scalars = {"int": types.int64, "float": types.float64, "bool": types.boolean}
    return tuple(scalars.get(p) or types.CPointer(getattr(types, p)) for p in parameters(function))


def _compile_callees(function: Any) -> None:
    """Each once. Left to itself, Numba compiles one again for each constant that it is given."""
    for name in function.__code__.co_names:
        callee = function.__globals__.get(name)
        if is_jitted(callee) and not callee.signatures:
            _compile_callees(callee.py_func)
            callee.compile(_argument_types(callee.py_func))
            callee.disable_compile()


def compile_entry(function: Callable[..., object], sources: str | None = None) -> Any:
    """With `sources`, a digest of the kernels' code, the result is kept in the cache folder."""
    signature = _argument_types(function), types.int64
    kernel = CFunc(function, signature, {}, {"error_model": "numpy"})
    if sources is None:
        _compile_callees(function)
    else:
        use_disk_cache(kernel, function, sources, partial(_compile_callees, function))
    kernel.compile()
    return kernel


def _pointer_to(element: Any) -> Callable[[int], Any]:
    def typed(_context: Any, _address: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

        return types.CPointer(element)(types.int64), generate

    return cast(Callable[[int], Any], intrinsic(typed))


def _address(_context: Any, pointer: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ptrtoint(arguments[0], context.get_value_type(types.int64))

    return types.int64(pointer), generate


def _widest_vectors(_context: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, _arguments: Any) -> Any:
        # llvmlite's own `add` refuses an attribute that it does not know.
        set.add(builder.function.attributes, '"prefer-vector-width"="512"')
        return context.get_dummy_value()

    return types.none(), generate


use_widest_vectors = cast(Callable[[], None], intrinsic(_widest_vectors))
"""For the function that calls it. Otherwise LLVM uses only half of what some processors have."""
address_of = cast(Callable[[NDArray[Any]], int], intrinsic(_address))
longs_at: Callable[[int], Longs] = _pointer_to(types.int64)
floats_at: Callable[[int], Floats] = _pointer_to(types.float64)
ints_at: Callable[[int], Ints] = _pointer_to(types.int32)
bytes_at: Callable[[int], Bytes] = _pointer_to(types.int8)
