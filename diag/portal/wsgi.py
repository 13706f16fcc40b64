"""The entry for other WSGI servers. `diag serve --jobs-only` must run beside them, and first."""

from django.core.wsgi import get_wsgi_application

from diag.portal.operate.start import load_django

load_django(None)
application = get_wsgi_application()
