"""Spreads kernels over the cores. They run without the interpreter's lock."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cache, partial
from typing import TypeVar

import polars as pl

_ROWS_WORTH_A_THREAD = 100_000
_Result = TypeVar("_Result")


def threads_for(rows: int) -> int:
    """No more than Polars uses, so that `POLARS_MAX_THREADS` limits both."""
    return max(1, min(pl.thread_pool_size(), rows // _ROWS_WORTH_A_THREAD))


@cache
def _pool(_process: int) -> ThreadPoolExecutor:
    """One for each process, since a fork inherits no threads."""
    return ThreadPoolExecutor(pl.thread_pool_size(), "diag")


def in_background(task: Callable[[], _Result]) -> Future[_Result] | None:
    """None where there is no second thread to be had."""
    return _pool(os.getpid()).submit(task) if pl.thread_pool_size() > 1 else None


def results_of(tasks: Sequence[Callable[[], _Result]], threads: int) -> list[_Result]:
    """In their order. Of several errors the first task's is raised, as on one thread."""
    if threads == 1:
        return [task() for task in tasks]
    outcomes: list[Future[_Result]] = [Future() for _ in tasks]

    def attempt(task: Callable[[], _Result], outcome: Future[_Result]) -> None:
        try:
            outcome.set_result(task())
        except Exception as error:
            outcome.set_exception(error)

    run_all([partial(attempt, *pair) for pair in zip(tasks, outcomes, strict=True)], threads)
    return [outcome.result() for outcome in outcomes]


def run_all(tasks: Sequence[Callable[[], object]], threads: int) -> None:
    if threads == 1 or len(tasks) == 1:
        for task in tasks:
            task()
        return
    waiting = iter(tasks)

    def work() -> None:
        for task in waiting:
            task()

    others = [_pool(os.getpid()).submit(work) for _ in range(min(threads, len(tasks)) - 1)]
    try:
        work()
    finally:
        # Even after an error: they write into arrays that the caller is about to let go.
        wait([each for each in others if not each.cancel()])
    for each in others:
        if not each.cancelled():
            each.result()
