"""Runs a job in a process of its own, and ends that if it passes its cap on time or memory."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import psutil

from diag.portal import environment

_SECONDS_BETWEEN_LOOKS = 0.05
_KEPT_READY = 2
"""A new plant takes two jobs, one straight after the other."""
_SECRETS = ("DATABASE_URL", "EMAIL_URL", environment.DATA)

Ending = Literal["ended", "time", "memory", "stopped"]


@dataclass(frozen=True)
class Caps:
    seconds: float
    bytes: int


class Processes:
    """Keeps processes ready, so that a job does not wait for the engine to load."""

    def __init__(self) -> None:
        self._lock, self._stopping = threading.Lock(), threading.Event()
        self._ready: list[subprocess.Popen[bytes]] = []

    def make_ready(self) -> None:
        with self._lock:
            if len(self._ready) < _KEPT_READY and not self._stopping.is_set():
                self._ready.append(_start("--warm-up"))

    def run(self, folder: Path, caps: Caps) -> Ending:
        with self._lock:
            process = self._ready.pop(0) if self._ready else None
        if process is None or process.poll() is not None:
            process = _start()
        try:
            return self._watch(process, folder, caps)
        finally:
            _end(process)

    def stop(self) -> None:
        self._stopping.set()
        with self._lock:
            for process in self._ready:
                _end(process)

    def _watch(self, process: subprocess.Popen[bytes], folder: Path, caps: Caps) -> Ending:
        assert process.stdin
        deadline = time.monotonic() + caps.seconds
        with suppress(OSError, psutil.Error):  # It has died, and so leaves no outcome.
            process.stdin.write(json.dumps(str(folder)).encode() + b"\n")
            watched = psutil.Process(process.pid)
            while process.poll() is None:
                if time.monotonic() > deadline:
                    return "time"
                if watched.memory_info().rss > caps.bytes:
                    return "memory"
                if self._stopping.wait(_SECONDS_BETWEEN_LOOKS):
                    return "stopped"
        return "ended"


def run_on_worker(folder: Path, caps: Caps) -> Ending:
    """What a worker of a Dask cluster is given to do."""
    return Processes().run(folder, caps)


def _start(*options: str) -> subprocess.Popen[bytes]:
    variables = {name: value for name, value in os.environ.items() if name not in _SECRETS}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "diag.portal.work", *options],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        bufsize=0,
        env={"OPENBLAS_NUM_THREADS": "1"} | variables,
        start_new_session=True,  # Ctrl-C is the portal's to handle.
    )


def _end(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    process.wait()
    if process.stdin:
        process.stdin.close()
