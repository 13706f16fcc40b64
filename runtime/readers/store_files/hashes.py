"""The hashes by which a store's files are named and checked."""

from __future__ import annotations

import hashlib
import io
from collections.abc import Mapping

import polars as pl


def bytes_digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def side_file_name(content: bytes) -> str:
    return f"side-{bytes_digest(content)[:24]}"


def table_file_name(year: str, content: bytes) -> str:
    return f"{year}-{bytes_digest(content)[:24]}.parquet"


def _values_digest(frame: pl.DataFrame) -> str:
    """What the first release named a file by."""
    digest = hashlib.sha256()
    for cells in frame.iter_columns():
        digest.update(f"{cells.name}\0{cells.dtype}\0".encode())
        if cells.dtype == pl.String:
            digest.update(cells.fill_null("").str.join("\0").item().encode())
        else:
            digest.update(cells.is_null().to_numpy().tobytes())
            digest.update(cells.to_physical().fill_null(0).to_numpy().tobytes())
    return digest.hexdigest()[:24]


def is_intact(name: str, content: bytes, hashes: Mapping[str, str]) -> bool:
    if not name.endswith(".parquet"):
        return side_file_name(content) == name
    if name in hashes:
        return bytes_digest(content) == hashes[name]
    if name == table_file_name(name[:4], content):
        return True
    # Slower, since all columns are decoded; but stores of the first release have only this.
    return name.endswith(f"-{_values_digest(pl.read_parquet(io.BytesIO(content)))}.parquet")
