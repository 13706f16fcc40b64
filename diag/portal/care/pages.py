"""Reads the pieces of a plant's pages, as `work/pages.py` wrote them."""

from __future__ import annotations

import base64
import json
import zlib
from typing import Any
from zipfile import ZipFile

from diag.portal.care.data import data_folder
from diag.portal.folder import OUTPUTS, RESULTS
from diag.portal.models import Job, Plant


def piece(plant: Plant, language: str, name: str) -> Any:
    """None where there is no such piece."""
    content = _of_result(plant, f"pages-{language}.zip", name)
    return None if content is None else json.loads(content)


def day_view(plant: Plant, language: str, day: str, all_days: Job | None = None) -> Any:
    """From the result, which has the likeliest days, or from the job that drew them all."""
    archive = f"days-{language}.zip"
    if all_days:
        content = _member(OUTPUTS, all_days.output, archive, day)
    else:
        content = _of_result(plant, archive, day)
    return None if content is None else json.loads(zlib.decompress(base64.b64decode(content)))


def _of_result(plant: Plant, archive: str, name: str) -> bytes | None:
    tried = plant.result
    if (content := _member(RESULTS, tried, archive, name)) is not None:
        return content
    plant.refresh_from_db(fields=("result",))  # A run may just have replaced it.
    return None if plant.result == tried else _member(RESULTS, plant.result, archive, name)


def _member(part: str, entry: str, archive: str, name: str) -> bytes | None:
    try:
        with ZipFile(data_folder().path(part, entry or "none") / archive) as pieces:
            return pieces.read(name)
    except (KeyError, FileNotFoundError):
        return None
