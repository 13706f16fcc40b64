"""Where a run gets its program and its bound program from, and so how long those are kept.

Only what follows from the rules and the plant's facts is kept, never anything worked out of a log.
"""

from __future__ import annotations

import copyreg
import gc
import hashlib
import io
import pickle
import sys
from collections.abc import Sequence
from typing import Any

from diag.compiler.bind.expressions import Facts
from diag.compiler.bind.program import BoundProgram, bind_program
from diag.compiler.bind.reuse import bound_for, key_of
from diag.compiler.cache import fingerprint_of, program_to_run
from diag.compiler.ir.graph import no_collecting, room_to_recurse
from diag.compiler.ir.program import Program
from diag.compiler.load.find import Rules
from diag.dsl.support.disk_cache import code_fingerprint, keep, keep_only_latest, recall
from diag.dsl.support.latest import Latest

_KEPT_FOR_ONE_PLANT = 8


class Keeper:
    """Looks at the rules files anew for each run, and shares the latest bindings of the process."""

    def program(self, requests: Sequence[Rules]) -> Program:
        return program_to_run(requests)

    def bound(self, program: Program, facts: Facts) -> BoundProgram:
        return bound_for(program, facts)


class ForOnePlant(Keeper):
    """Reads the rules once, and keeps its bindings however many other plants run in between."""

    def __init__(self) -> None:
        self._programs: dict[tuple[Rules, ...], Program] = {}
        self._bound = Latest[BoundProgram](_KEPT_FOR_ONE_PLANT)

    def program(self, requests: Sequence[Rules]) -> Program:
        if (key := tuple(requests)) not in self._programs:
            self._programs[key] = program_to_run(requests)
        return self._programs[key]

    def bound(self, program: Program, facts: Facts) -> BoundProgram:
        return bound_for(program, facts, self._bound)


class BetweenCommands(Keeper):
    """Keeps bindings and their plans in the cache folder, for a process that makes one run."""

    def __init__(self) -> None:
        self._fingerprints: dict[int, tuple[Program, str]] = {}
        self._bound = Latest[BoundProgram](_KEPT_FOR_ONE_PLANT)
        self._unsaved: dict[str, tuple[BoundProgram, int]] = {}
        """By file name, with the number of plans that the file has, or -1 where there is none."""

    def program(self, requests: Sequence[Rules]) -> Program:
        program, fingerprint = fingerprint_of(requests)
        self._fingerprints[id(program)] = program, fingerprint
        return program

    def bound(self, program: Program, facts: Facts) -> BoundProgram:
        return bound_for(program, facts, self._bound, self._recall_or_bind)

    def _recall_or_bind(self, program: Program, facts: Facts) -> BoundProgram:
        name = _file_name(self._fingerprints[id(program)][1], facts)
        bound = None
        if (content := recall(name)) is not None:
            with room_to_recurse(), no_collecting():
                bound = _Unpickler(content, program).load()
                gc.freeze()  # All that was loaded stays, so the collector need never search it.
        if bound is None or key_of(bound.facts) != key_of(facts):
            self._unsaved[name] = bind_program(program, facts), -1
        else:
            self._unsaved[name] = bound, len(bound.plans)
        return self._unsaved[name][0]

    def save(self) -> None:
        """Call it last, since plans are made as the results are asked for."""
        for name, (bound, saved) in self._unsaved.items():
            if len(bound.plans) > saved:
                keep(name, _pickled(bound))
                keep_only_latest("bound-*.bin")
        self._unsaved.clear()


def _file_name(fingerprint: str, facts: Facts) -> str:

    def spelt(part: object) -> object:
        """Alike in every process. A schedule has too many digits to be printed as a decimal."""
        if isinstance(part, frozenset):
            return sorted(ascii(spelt(each)) for each in part)
        if isinstance(part, tuple):
            return [spelt(each) for each in part]
        return hex(part) if isinstance(part, int) else part

    code = code_fingerprint("runtime"), sys.version
    described = ascii((fingerprint, code, spelt(key_of(facts))))
    return f"bound-{hashlib.sha256(described.encode()).hexdigest()[:24]}.bin"


def _the_program() -> None:
    """Stands in the file for the program, which has a file of its own."""


def _pickled(bound: BoundProgram) -> bytes:
    content = io.BytesIO()
    pickler = pickle.Pickler(content, pickle.HIGHEST_PROTOCOL)
    pickler.dispatch_table = {**copyreg.dispatch_table, Program: lambda _: (_the_program, ())}
    with room_to_recurse(), no_collecting():
        pickler.dump(bound)
    return content.getvalue()


class _Unpickler(pickle.Unpickler):
    def __init__(self, content: bytes, program: Program) -> None:
        super().__init__(io.BytesIO(content))
        self._program = program

    def find_class(self, module: str, name: str) -> Any:
        if (module, name) == (__name__, _the_program.__name__):
            return lambda: self._program
        return super().find_class(module, name)
