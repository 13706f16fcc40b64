"""Reads the pieces of a plant's pages, as `work/pages.py` wrote them."""

from __future__ import annotations

import base64
import json
import zlib
from contextlib import suppress
from typing import Any
from zipfile import ZipFile

from diag.portal.care.data import data_folder
from diag.portal.folder import OUTPUTS, RESULTS
from diag.portal.models import Job, Plant


def piece(plant: Plant, language: str, name: str) -> Any:
    """None where there is no such piece."""
    content = _member(plant, f"pages-{language}.zip", name)
    return None if content is None else json.loads(content)


def day_view(plant: Plant, language: str, day: str, all_days: Job | None = None) -> Any:
    """From the result, which has the likeliest days, or from the job that drew them all."""
    archive = f"days-{language}.zip"
    content = None if all_days else _member(plant, archive, day)
    if all_days and all_days.output:
        path = data_folder().path(OUTPUTS, all_days.output) / archive
        with suppress(KeyError, FileNotFoundError), ZipFile(path) as days:
            content = days.read(day)
    return None if content is None else json.loads(zlib.decompress(base64.b64decode(content)))


def _member(plant: Plant, archive: str, name: str) -> bytes | None:
    for _ in range(2):
        try:
            with ZipFile(data_folder().path(RESULTS, plant.result or "none") / archive) as pieces:
                return pieces.read(name)
        except KeyError:
            break
        except FileNotFoundError:  # A run may just have replaced it.
            plant.refresh_from_db(fields=("result",))
    return None
