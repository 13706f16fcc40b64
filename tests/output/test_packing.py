"""The quick ways to many charts give what the plain way gives for each."""

import json

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from diag.output.html.charts.downsample import Thinning
from diag.output.html.charts.packing import BulkPacker, packed

READINGS = st.lists(st.sampled_from([np.nan, 0, -3.5, 0.004, 61.27, 2e9]), min_size=1, max_size=30)


def test_numbers_become_rounded_steps_that_skip_the_unknown():
    steps = packed(np.array([np.nan, 20.04, 20.26, np.inf, 19.0]))
    assert steps == {"decimals": 1, "steps": [None, 200, 3, None, -13]}


@settings(max_examples=25)
@given(st.lists(READINGS, min_size=1, max_size=4))
def test_packing_in_bulk_gives_the_same(series):
    def documents(pack):
        return [{"label": '{"packed":0}', "values": pack(np.array(x, float))} for x in series]

    bulk = BulkPacker()
    assert list(map(json.loads, bulk.as_json(documents(bulk)))) == documents(packed)


@settings(max_examples=25)
@given(st.lists(READINGS, min_size=1, max_size=4))
def test_charts_thinned_together_are_as_each_alone(charts):
    readings = np.concatenate(charts, dtype=float)
    start = np.cumsum(np.where(readings == 0, 500, 10))
    edges = np.cumsum([0, *map(len, charts)])
    together = Thinning(start, start + 10, 8, edges[:-1])
    for n in range(len(charts)):
        rows, points = slice(*edges[n : n + 2]), slice(*together.edges[n : n + 2])
        alone = Thinning(start[rows], start[rows] + 10, 8)
        np.testing.assert_array_equal(together.instants[points], alone.instants)
        np.testing.assert_array_equal(together(readings)[points], alone(readings[rows]))
