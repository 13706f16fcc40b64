"""Private: Numba scans over time series."""
