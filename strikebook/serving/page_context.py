from django.conf import settings
from django.http import HttpRequest


def site(request: HttpRequest) -> dict[str, object]:
    """What every template may know about the installation."""
    return {"operator": settings.STRIKEBOOK_OPERATOR_NAME, "has_single_sign_on": bool(settings.STRIKEBOOK_OIDC_ISSUER)}
