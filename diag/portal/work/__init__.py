"""All of the portal's computing. Each job has a process and a folder of its own, and no database.

In: a folder with `order.json`, the plant file, the firm's files, the store and uploads.
Out: `outcome.json` in that folder, and the pages or the report that were ordered.
Read first: `order.py`, then `update.py`.
"""
