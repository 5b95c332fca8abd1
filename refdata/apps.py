from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils.translation import gettext_lazy as _


class RefdataConfig(AppConfig):
    name = "refdata"
    verbose_name = _("Reference data")

    def ready(self) -> None:
        from refdata.access import log
        from refdata.audit import triggers

        log.connect()
        post_migrate.connect(triggers.install_after_migration, sender=self)
