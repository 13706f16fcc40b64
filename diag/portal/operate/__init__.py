"""Running the portal: starting, serving, backing up and restoring.

In: a data folder and the options of `diag serve`. Out: a listening server, or a backup.
Read first: `serve.py`.
"""
