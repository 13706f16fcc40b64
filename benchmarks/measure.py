"""Times contenders in turns, so that a busy moment hits them all."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

# Starts the command from a small process, whose memory the peak would otherwise include.
_WITH_PEAK = (
    "import resource, subprocess, sys;"
    "status = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL).returncode;"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss); sys.exit(status)"
)


@dataclass(frozen=True)
class Ratio:
    """One row of the table that `make bench` prints."""

    work: str
    measured: float
    target: float
    unit: str = "×"
    higher_is_better: bool = False
    detail: str = ""
    """The times or sizes behind the figure, as in `26 ms against 122 ms`."""

    @property
    def met(self) -> bool:
        if self.higher_is_better:
            return self.measured >= self.target
        return self.measured <= self.target


def table_row(work: str, ratios: Sequence[Ratio]) -> str:
    """Several figures stand side by side; what all of them share is said once."""

    def amount(ratio: Ratio, digits: str) -> str:
        faster = " as fast" if ratio.higher_is_better else ""
        return f"{digits}×{faster}" if ratio.unit == "×" else f"{digits} {ratio.unit}"

    def joined(texts: list[str]) -> str:
        return "; ".join(texts if len(set(texts)) > 1 else texts[:1])

    measured = "; ".join(amount(each, f"{each.measured:.2f}") for each in ratios)
    targets = joined([amount(each, f"{each.target:g}") for each in ratios])
    verdicts = joined(["met" if each.met else "**missed**" for each in ratios])
    return f"| {work} | {measured} | {targets} | {verdicts} |"


def medians(contenders: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """In seconds, after one round to warm up."""
    times: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(1 + rounds):
        for name, contender in contenders.items():
            start = time.perf_counter()
            contender()
            times[name].append(time.perf_counter() - start)
    return {name: statistics.median(each[1:]) for name, each in times.items()}


def require_equal(findings: Mapping[str, object]) -> None:
    (first, expected), *others = findings.items()
    for name, found in others:
        if found != expected:
            if isinstance(found, dict) and isinstance(expected, dict):
                name += f" ({', '.join(k for k in expected if found.get(k) != expected[k])})"
            sys.exit(f"{name} finds other things than {first}.")


@dataclass(frozen=True)
class Process:
    command: tuple[object, ...]
    environment: Mapping[str, str]

    def __call__(self) -> subprocess.CompletedProcess[str]:
        command = [str(part) for part in self.command]
        ran = subprocess.run(
            command, env=self.environment, capture_output=True, text=True, cwd=tempfile.gettempdir()
        )
        if ran.returncode:
            sys.exit(f"{' '.join(command)} failed:\n{ran.stderr}")
        return ran

    def peak_megabytes(self) -> float:
        """Of the largest among the process and its children."""
        measured = Process((sys.executable, "-c", _WITH_PEAK, *self.command), self.environment)
        return int(measured().stdout) / (1e6 if sys.platform == "darwin" else 1e3)


def python(*arguments: object, **variables: str) -> Process:
    """With bytecode kept, as it is after `pip install`."""
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    return Process((sys.executable, *arguments), environment | variables)


def report(work: str, figure: str, target: str = "", met: bool | None = None) -> None:
    verdict = "" if met is None else "met" if met else "**missed**"
    print(f"| {work} | {figure} | {target} | {verdict} |", flush=True)


def seconds(duration: float) -> str:
    return f"{duration * 1000:.3g} ms" if duration < 0.1 else f"{duration:.3g} s"
