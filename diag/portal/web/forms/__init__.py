"""What people can type, and how it is checked. Labels are phrases, translated where shown.

In: a request's fields. Out: clean values, or errors in the reader's language.
Read first: `fields.py`.
"""
