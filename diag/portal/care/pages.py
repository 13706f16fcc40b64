"""Reads the pieces of a plant's pages, as `work/pages.py` wrote them."""

from __future__ import annotations

import base64
import json
import zlib
from typing import Any
from zipfile import ZipFile

from diag.portal.care.data import data_folder
from diag.portal.folder import RESULTS
from diag.portal.models import Plant


def piece(plant: Plant, language: str, name: str) -> Any:
    """None where there is no such piece."""
    content = _member(plant, f"pages-{language}.zip", name)
    return None if content is None else json.loads(content)


def day_view(plant: Plant, language: str, day: str) -> Any:
    content = _member(plant, f"days-{language}.zip", day)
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
