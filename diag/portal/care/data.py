"""The data folder of the running portal."""

from __future__ import annotations

from django.conf import settings

from diag.portal.folder import DataFolder


def data_folder() -> DataFolder:
    return DataFolder(settings.PORTAL_DATA)
