"""Runs plans.

In: `Inputs`, and the nodes that are wanted. Out: a series for each.
Read first: `execute.py`, then `steps.py`.
"""
