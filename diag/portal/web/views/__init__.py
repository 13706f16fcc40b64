"""One module for each group of pages.

In: a request, and the plant or job that its address names. Out: a response.
Read first: `plant.py`.
"""
