"""Spreads trials over the cores."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import TypeVar

_Result = TypeVar("_Result")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_all(tasks: Sequence[Callable[[], _Result]], jobs: int) -> Iterator[_Result]:
    """In the order of the tasks, whatever the number of jobs."""
    if jobs == 1 or len(tasks) <= 1:
        yield from (task() for task in tasks)
        return
    # A forked child would inherit the locks of Polars' threads, but not the threads.
    context = multiprocessing.get_context("spawn")
    threads = os.environ.get("POLARS_MAX_THREADS")
    pool = ProcessPoolExecutor(min(jobs, len(tasks)), context, _follow_parent)
    try:
        # Workers start as tasks are submitted, and Polars reads this when it is imported.
        os.environ["POLARS_MAX_THREADS"] = threads or "1"
        try:
            futures = [pool.submit(task) for task in tasks]
        finally:
            if threads is None:
                del os.environ["POLARS_MAX_THREADS"]
        yield from (future.result() for future in futures)
    finally:
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """It deals with Ctrl-C; and if it is killed, its workers must not wait for tasks for ever."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
