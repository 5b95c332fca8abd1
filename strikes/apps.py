from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class StrikesConfig(AppConfig):
    name = "strikes"
    verbose_name = _("Prices and series")
