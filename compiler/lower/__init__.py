"""Orders the work.

In: the nodes of a bound graph. Out: a `Plan` of fused loops, truth passes, scans and queries.
Read first: `lower.py`; for long logs `narrow.py`.
"""
