"""What an operator may ask of the evaluation that calls it."""

from __future__ import annotations

from typing import Protocol

from diag.compiler.ir.graph import Grain, Node
from diag.compiler.ir.plan import Frame
from diag.runtime.arrays import Series
from diag.runtime.execute.frames import Described
from diag.runtime.signals.inputs import Inputs
from diag.runtime.time.axes import Axis
from diag.runtime.time.packed import Packed
from diag.runtime.time.scans import Stretches


class Context(Protocol):
    inputs: Inputs

    def __getitem__(self, target: Node) -> Series: ...

    def stretches(self, truth: Node) -> Stretches: ...

    def frame(self, frame: Frame) -> Described: ...

    def packed(self, truth: Node) -> Packed: ...

    def axis(self, grain: Grain) -> Axis: ...
