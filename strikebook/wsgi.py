import os

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "strikebook.settings")
os.environ["STRIKEBOOK_SERVING"] = "true"

application = get_wsgi_application()
