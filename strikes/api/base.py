from datetime import datetime

from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.response import Response

from refdata.api import schema as s
from refdata.api.base import ApiView
from refdata.api.params import Params
from refdata.notation import own_place
from strikes.answers import UnknownProduct
from strikes.engine.errors import RuleError
from strikes.rules import snapshot

PRODUCT = s.code_in_path("AXA")
DAY = s.query(
    "date", s.DATE, f"Default: today in {own_place()}. A closed day is answered for the next open one.", "2010-01-18"
)
ONE_PRODUCT = s.query("product", s.TEXT, "Only this product. Give its code, or a name or ISIN that no other has.")
EXPIRY = s.query("expiry", s.DATE, "Only the expiry with this last trading day.")


class RulesView(ApiView):
    known_at: datetime | None = None

    def snapshot(self, params: Params) -> snapshot.Snapshot:
        version, self.known_at = params.version()
        return snapshot.load(version)

    def handle_exception(self, exc: Exception) -> Response:
        if isinstance(exc, RuleError):
            exc = ValidationError({exc.parameter: [str(exc)]})
        elif isinstance(exc, UnknownProduct):
            exc = NotFound(str(exc))
        return super().handle_exception(exc)
