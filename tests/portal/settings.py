from diag.portal.settings import *  # noqa: F403

# A real hash takes a third of a second.
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
