"""Loads the kernels' machine code, which is compiled once for each version and processor.

Importing Numba and opening its own cache takes as long as a whole run. So the code it produces is
kept as one object file, which llvmlite alone can load. Off Linux that file would need the
platform's own run-time symbols, so there Numba loads each kernel.
"""

from __future__ import annotations

import ctypes
import hashlib
import json
import re
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from threading import Lock
from typing import Any

import numpy as np

from diag.compiler.ir import graph, instructions
from diag.dsl.messages import Message
from diag.dsl.support.disk_cache import cache_folder, keep, recall
from diag.dsl.support.notices import tell_once
from diag.runtime.arrays import address as address_of

_MODULES = (
    "charts",
    "daytime",
    "fused",
    "meters",
    "packing",
    "readings",
    "rolling",
    "sampling",
    "statistics",
    "stretches",
    "truth_pass",
    "csv_split",
)
_FROM_THE_C_LIBRARY = frozenset({"floor", "rint", "sqrt", "memcpy", "memmove", "memset"})
# Numba wraps each kernel in code that would report an exception; the kernels raise none.
_TO_RAISE = re.compile("Py|numba_(gil_|unpickle|do_raise|runtime_build_excinfo)|NRT_Free")
_NEVER_CALLED = "diag_never_called_{}"
_SCALARS: dict[str, Any] = {"int": ctypes.c_int64, "float": ctypes.c_double}
_COMPILING = Message(
    "compiling_kernels", "Compiling the kernels for this machine; later runs start at once."
)
_COMPILING_UNCACHED = Message(
    "compiling_kernels_uncached",
    "Compiling the kernels for this machine; "
    "to keep them, set DIAG_CACHE_DIR to a folder of your own that can be written.",
)

_loading = Lock()
_loaded: dict[str, Callable[..., int]] = {}
_owners: list[object] = []


def call(name: str, *arguments: Any) -> int:
    """Runs a kernel, without the interpreter's lock."""
    if not _loaded:
        load()
    return _loaded[name](*arguments)


def load() -> None:
    with _loading:
        if not _loaded:
            entries = _from_object_file() if sys.platform == "linux" else _from_numba()
            _loaded.update({name: _callable(*entry) for name, entry in entries.items()})


def _callable(address: int, parameters: list[str]) -> Callable[..., int]:
    types = [_SCALARS.get(parameter, ctypes.c_void_p) for parameter in parameters]
    function = ctypes.CFUNCTYPE(ctypes.c_int64, *types)(address)
    arrays = [(n, np.dtype(p)) for n, p in enumerate(parameters) if p not in _SCALARS]

    def checked(*arguments: Any) -> int:
        passed = list(arguments)
        for index, dtype in arrays:
            if type(array := arguments[index]) is int:  # An address that was worked out before.
                continue
            if array.dtype is not dtype and array.dtype != dtype:
                raise TypeError(f"argument {index} must be an array of {dtype}")
            passed[index] = address_of(array)
        result: int = function(*passed)
        return result

    return checked if arrays else function


def _compile(sources: str | None = None) -> dict[str, tuple[Any, list[str]]]:
    from diag.runtime.kernels import declare

    for module in _MODULES:
        import_module(f"diag.runtime.kernels.{module}")
    return {
        name: (declare.compile_entry(function, sources), declare.parameters(function))
        for name, function in declare.ENTRIES.items()
    }


def _from_numba() -> dict[str, tuple[int, list[str]]]:
    compiled = _compile(_fingerprint(machine=None))
    _owners.append(compiled)
    return {name: (kernel.address, kinds) for name, (kernel, kinds) in compiled.items()}


def _from_object_file() -> dict[str, tuple[int, list[str]]]:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    processor = {
        "cpu": llvm.get_host_cpu_name(),
        "features": llvm.get_host_cpu_features().flatten(),
    }
    machine = llvm.Target.from_default_triple().create_target_machine(**processor, opt=3, jit=True)
    name = f"kernels-{_fingerprint((processor, llvm.llvm_version_info))}.bin"
    content = recall(name)
    if content is None:
        tell_once(_COMPILING if cache_folder() else _COMPILING_UNCACHED)
        content = _build(llvm, machine)
        if content is None:
            return _from_numba()
        keep(name, content)
    heading, _, code = content.partition(b"\n")
    index = json.loads(heading)
    for symbol in index["never_called"]:
        llvm.add_symbol(symbol, ctypes.cast(ctypes.CDLL(None).abort, ctypes.c_void_p).value)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _owners.append(engine)
    symbols = index["kernels"].items()
    return {name: (engine.get_function_address(symbol), kinds) for name, (symbol, kinds) in symbols}


def _fingerprint(machine: object) -> str:
    """Changes with any file of the kernels, and with the constants that they take from outside."""
    sources = [
        *sorted(Path(__file__).parent.glob("*.py")),
        Path(instructions.__file__),
    ]
    text = b"".join(source.read_bytes() for source in sources)
    built_in = {n: x for n, x in vars(graph).items() if type(x) in (int, float) and n[0] != "_"}
    return hashlib.sha256(text + repr((_MODULES, built_in, machine)).encode()).hexdigest()[:16]


def _build(llvm: Any, machine: Any) -> bytes | None:
    """An index of the kernels, then their object file; None if it would not stand alone."""
    compiled = _compile()
    module, *others = (
        llvm.parse_assembly(kernel.inspect_llvm()) for kernel, _ in compiled.values()
    )
    for other in others:
        module.link_in(other)
    outside = [f for f in module.functions if f.is_declaration and not f.name.startswith("llvm.")]
    raising = [function for function in outside if _TO_RAISE.match(function.name)]
    if {f.name for f in outside} - {f.name for f in raising} - _FROM_THE_C_LIBRARY:
        return None
    for number, function in enumerate(raising):
        function.name = _NEVER_CALLED.format(number)
    code: bytes = machine.emit_object(module)
    kernels = {name: (kernel.native_name, kinds) for name, (kernel, kinds) in compiled.items()}
    index = {"kernels": kernels, "never_called": [function.name for function in raising]}
    return json.dumps(index).encode() + b"\n" + code
