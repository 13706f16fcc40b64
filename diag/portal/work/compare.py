"""The job that sets each of a firm's plants against its like plants, as `diag fleet` does."""

from __future__ import annotations

from dataclasses import asdict

from diag.fleet.comparison import LikePlants
from diag.portal.texts import Record


def compare(order: Record) -> Record:
    records = {plant: {"comparable": figures} for plant, figures in order["plants"].items()}
    like = LikePlants()
    for record in records.values():
        like.add(record)
    return {
        "comparisons": {
            plant: [
                asdict(each) | {"title": record["comparable"]["figures"][each.name]["titles"]}
                for each in like.compare(record)
            ]
            for plant, record in records.items()
        }
    }
