"""A job's process. It loads the engine first, and is then told the folder on standard input."""

from __future__ import annotations

import gc
import json
import os
import sys
import threading
from pathlib import Path

_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def _end_with_parent() -> None:
    """The pipe closes when the portal ends, however it does."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def main() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    from diag.parallel.allocator import keep_freed_memory
    from diag.portal.work.guard import confine_to
    from diag.portal.work.perform import perform, warm_up

    keep_freed_memory()
    if "--warm-up" in sys.argv:
        warm_up()
    gc.freeze()  # What is loaded so far stays, and need not be searched for garbage.
    if line := sys.stdin.readline():
        folder = Path(json.loads(line))
        threading.Thread(target=_end_with_parent, daemon=True).start()
        os.chdir(folder)
        confine_to(folder)
        perform()
    os._exit(0)  # Freeing the memory piece by piece would only take time.


if __name__ == "__main__":
    main()
