"""Hands plants to the workers of a dask.distributed cluster."""

from __future__ import annotations

import time
from collections.abc import Callable, Generator, Iterable
from itertools import islice
from typing import Any

from diag.dsl.errors import Diagnostic, InputError, error_in
from diag.dsl.messages import Message
from diag.fleet.discover import Member
from diag.fleet.fingerprint import release
from diag.fleet.run_plant import Order, Outcome, work_on

_MOST_QUEUED = 2000
_SECONDS_TO_CONNECT = 10
_SECONDS_WITHOUT_WORKERS = 120
"""Long enough for a batch system to start one, or for a crashed one to be restarted."""
_SECONDS_BETWEEN_COUNTS = 1.0
_SECONDS_BETWEEN_LOOKS = 0.02
_NEEDS_DIAG = Message(
    "cluster_needs_diag", "Install the same release of diag on the scheduler and on every worker."
)
_RUN_AGAIN = Message("run_again_to_go_on", "Run again to go on from here.")


def on_a_cluster(
    members: Iterable[Member], order: Order, address: str, warn: Callable[[Diagnostic], None]
) -> Generator[tuple[Member, Outcome | None], None, None]:
    """Yields each plant's outcome as it comes, or None if it killed every worker that tried it.

    The scheduler gives the work of a lost worker to another.
    """
    with connect(address) as client:
        from distributed import KilledWorker, as_completed

        check_scheduler(client, address)
        # With results, since fetching one later would block if its worker had gone meanwhile.
        finished = as_completed(loop=client.loop, with_results=True, raise_errors=False)
        waiting, running = iter(members), dict[Any, Member]()

        def hand_out(count: int) -> None:
            for member in islice(waiting, count):
                future = client.submit(work_on, member, order, pure=False)
                running[future] = member
                finished.add(future)

        hand_out(_MOST_QUEUED)
        while running:
            _wait_until(finished.has_ready, client, address, warn)
            future, result = next(finished)
            if future.status == "error":
                _, result, _ = result
            if not isinstance(result, Outcome | KilledWorker):
                raise _failed(address, result)
            yield running.pop(future), result if isinstance(result, Outcome) else None
            hand_out(1)


def connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise error_in(
            None,
            Message("distributed_missing", "`--scheduler` needs dask.distributed."),
            Message("install_distributed", "Install it with `pip install distributed`."),
        ) from None
    try:
        return distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        message = Message(
            "scheduler_unreachable", "No scheduler answers here: {reason}", reason=str(error)
        )
        raise error_in(address, message) from None


def check_scheduler(client: Any, address: str) -> None:
    """A scheduler unpickles the tasks that it passes on, so it must be able to import diag."""
    try:
        client.run_on_scheduler(release)
    except ImportError as error:
        message = Message(
            "scheduler_lacks_diag", "The scheduler cannot load diag: {reason}", reason=str(error)
        )
        raise error_in(address, message, _NEEDS_DIAG) from None
    except Exception as error:
        raise _failed(address, error) from None


def _wait_until(
    is_ready: Callable[[], bool], client: Any, address: str, warn: Callable[[Diagnostic], None]
) -> None:
    """A plant may take any time, but only while the cluster has a worker."""
    counted = time.monotonic()
    deadline: float | None = None
    while not is_ready():
        time.sleep(_SECONDS_BETWEEN_LOOKS)
        if time.monotonic() - counted < _SECONDS_BETWEEN_COUNTS:
            continue
        try:
            has_workers = bool(client.nthreads())
        except Exception as error:
            raise _failed(address, error) from None
        counted = time.monotonic()
        if has_workers:
            deadline = None
        elif deadline is None:
            deadline = counted + _SECONDS_WITHOUT_WORKERS
            message = Message(
                "waiting_for_workers",
                "The scheduler has no workers. Waiting up to {seconds} s for one.",
                seconds=_SECONDS_WITHOUT_WORKERS,
            )
            warn(Diagnostic(message, file=address, level="warning"))
        elif counted >= deadline:
            raise _no_workers(address)


def _no_workers(address: str) -> InputError:
    message = Message(
        "no_workers",
        "The scheduler has had no workers for {seconds} s.",
        seconds=_SECONDS_WITHOUT_WORKERS,
    )
    start = Message("start_a_worker", "Start one with `dask worker {address}`.", address=address)
    return error_in(address, message, Message.joined([start, _RUN_AGAIN]))


def _failed(address: str, error: object) -> InputError:
    message = Message(
        "cluster_failed", "The cluster failed: {reason}", reason=f"{type(error).__name__}: {error}"
    )
    return error_in(address, message, Message.joined([_NEEDS_DIAG, _RUN_AGAIN]))
