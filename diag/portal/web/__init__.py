"""The pages and the API. A view checks who asks, reads or changes records, and computes nothing.

In: requests. Out: responses. Read first: `urls.py`, then `access.py`.
"""
