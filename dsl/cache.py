"""Where derived files are kept between runs."""

from __future__ import annotations

import os
from pathlib import Path


def cache_folder() -> Path | None:
    """The user's own cache folder, or None where it cannot be written."""
    chosen = os.environ.get("DIAG_CACHE_DIR")
    if not chosen:
        from platformdirs import user_cache_dir

        chosen = user_cache_dir("diag", appauthor=False)
    try:
        Path(chosen).mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError:
        return None
    return Path(chosen) if os.access(chosen, os.W_OK) else None
