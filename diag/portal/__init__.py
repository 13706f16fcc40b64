"""Private: the web portal of `diag serve`, a Django application on top of the engine.

In: requests from browsers and loggers. Out: pages, reports and mails.
Read first: `web/urls.py`, then `jobs/dispatcher.py`. The manual is docs/portal.md.

Requests (`web/`) only change records (`models/`, `care/`) and queue jobs (`jobs/`). All computing
is in `work/`, which runs in a process of its own and knows nothing of Django.
"""
