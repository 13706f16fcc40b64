"""The portal's records. Texts that jobs wrote are kept in each language, as `texts.py` has them.

In: nothing. Out: Django's models. Read first: `plants.py`.
"""

from diag.portal.models.findings import Finding, Note
from diag.portal.models.jobs import Job, Mail
from diag.portal.models.keys import Attempt, Invitation, Token
from diag.portal.models.people import Firm, FirmFile, User
from diag.portal.models.plants import Collector, Default, Plant, Revision, Upload

__all__ = [
    "Attempt",
    "Collector",
    "Default",
    "Finding",
    "Firm",
    "FirmFile",
    "Invitation",
    "Job",
    "Mail",
    "Note",
    "Plant",
    "Revision",
    "Token",
    "Upload",
    "User",
]
