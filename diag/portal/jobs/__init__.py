"""Takes jobs from the queue, has `work/` do them in capped processes, and records what came of it.

In: waiting `Job` records. Out: changed plants, new entries of the data folder, and mails.
Read first: `dispatcher.py`, then `lay_out.py` and `settle.py`.
"""
