"""Every change to the database, made by Django from `models/`. A released one is never edited.

In: a database of any earlier release. Out: one of this release.
Read first: `0001_initial.py`.
"""
