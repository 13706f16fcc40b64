"""Django's settings. docs/portal.md lists the environment variables that change them."""

from __future__ import annotations

import os
import secrets
from pathlib import Path

import tzlocal

from diag.portal import environment
from diag.portal.folder import DataFolder

_HERE = Path(__file__).parent
_address = environment.public_address()
_MEGABYTE = 1_000_000

PORTAL_DATA = environment.data_folder()
PORTAL_URL = f"{_address.scheme}://{_address.netloc}" if _address else "http://127.0.0.1:8000"
"""Links in mails begin with this, and never with what a request claims to be the host."""
PORTAL_UPLOAD_BYTES = environment.whole_number("DIAG_PORTAL_UPLOAD_MB", 250) * _MEGABYTE
PORTAL_PLANT_BYTES = environment.whole_number("DIAG_PORTAL_PLANT_MB", 5000) * _MEGABYTE
PORTAL_JOB_BYTES = environment.whole_number("DIAG_PORTAL_JOB_MB", 4000) * _MEGABYTE
PORTAL_JOB_SECONDS = environment.whole_number("DIAG_PORTAL_JOB_SECONDS", 600)
PORTAL_IS_BEHIND_TLS = bool(_address and _address.scheme == "https")

# Only tools such as mypy load these settings before the data folder is made.
SECRET_KEY = DataFolder(PORTAL_DATA).secret() or secrets.token_urlsafe(50)
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]"]
if _address and _address.hostname:
    ALLOWED_HOSTS.append(
        f"[{_address.hostname}]" if ":" in _address.hostname else _address.hostname
    )
    CSRF_TRUSTED_ORIGINS = [PORTAL_URL]
if PORTAL_IS_BEHIND_TLS:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^health$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "diag.portal",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "diag.portal.web.middleware.guarded",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "diag.portal.web.urls"
CSRF_FAILURE_VIEW = "diag.portal.web.views.errors.form_expired"
MESSAGE_STORAGE = "django.contrib.messages.storage.session.SessionStorage"
DATA_UPLOAD_MAX_NUMBER_FILES = 2000
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000

DATABASES = {"default": environment.database(PORTAL_DATA)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "portal.User"
LOGIN_URL = "login"
PASSWORD_RESET_TIMEOUT = 24 * 3600
_VALIDATORS = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"{_VALIDATORS}.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": f"{_VALIDATORS}.CommonPasswordValidator"},
    {"NAME": f"{_VALIDATORS}.NumericPasswordValidator"},
]

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("de", "Deutsch")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
TIME_ZONE = tzlocal.get_localzone_name() or "UTC"

STATIC_URL = "/static/"
STATICFILES_DIRS = [("report", _HERE.parent / "output" / "html" / "static")]
WHITENOISE_USE_FINDERS = True

DEFAULT_FROM_EMAIL = os.environ.get("DIAG_PORTAL_FROM") or "diag@localhost"
globals().update(environment.mail(PORTAL_DATA))

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"dated": {"format": "%(asctime)s %(levelname)s %(message)s"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "dated"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    # Refused requests are routine, and their addresses may hold a one-time link.
    "loggers": {"django.request": {"level": "ERROR"}, "waitress.queue": {"level": "ERROR"}},
}
