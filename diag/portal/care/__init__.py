"""What can be done with plants and people, whether a page, the API or a job asks for it.

In: checked input. Out: changed records, and queued jobs and mails. Nothing here computes.
Read first: `uploads.py`, then `findings.py`.
"""
