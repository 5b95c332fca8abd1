from django.apps import AppConfig
from django.core import checks

from strikebook.operations.deploy_checks import rate_limit_cache, signing_key


class StrikebookConfig(AppConfig):
    name = "strikebook"

    def ready(self) -> None:
        checks.register(rate_limit_cache, checks.Tags.caches, deploy=True)
        checks.register(signing_key, checks.Tags.security, deploy=True)
