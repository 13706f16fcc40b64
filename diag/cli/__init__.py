"""Private: the command line, one module a command."""

import gc
import os

_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def main() -> None:
    # Most of a short run is imports. Sweeping what they make, or starting threads for matrix
    # products that nothing here needs, would add a fifth.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from diag.cli.app import main

    try:
        main()
    finally:
        gc.freeze()
