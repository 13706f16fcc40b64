"""Has the jobs done on a Dask cluster, whose workers see the data folder at the same path."""

from __future__ import annotations

import threading
from pathlib import Path

from diag.fleet.cluster import check_scheduler, connect
from diag.portal.jobs.capped import Caps, Ending, run_on_worker

_SECONDS_BETWEEN_LOOKS = 0.1


class Cluster:
    def __init__(self, address: str) -> None:
        self._client, self._stopping = connect(address), threading.Event()
        check_scheduler(self._client, address)

    def make_ready(self) -> None:
        """The workers start their own processes."""

    def run(self, folder: Path, caps: Caps) -> Ending:
        """A job waits for as long as the cluster has no worker; its cap counts from its start."""
        future = self._client.submit(run_on_worker, folder, caps, pure=False)
        while not future.done():
            if self._stopping.wait(_SECONDS_BETWEEN_LOOKS):
                return "stopped"
        ending: Ending = future.result()
        return ending

    def stop(self) -> None:
        self._stopping.set()
        self._client.close()
