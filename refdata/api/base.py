"""The view that all routes derive from: JSON and CSV out, ETags, and errors keyed by parameter."""

import hashlib
import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cache
from typing import IO, Any
from urllib.parse import quote

import orjson
from django.conf import settings
from django.http import HttpResponse, HttpResponseBase
from django.utils.cache import get_conditional_response
from rest_framework import exceptions
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import BaseParser
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from refdata.api.params import Params, one_of
from refdata.downloads import spooled
from refdata.errors import Incomplete, Refused, WrongPerson
from refdata.files import writer
from refdata.ledger.bookmarks import ReplacedHistory
from refdata.records.state import NoSuchRevision, Version

JSON = "application/json"
_MEDIA_TYPES = {"json": JSON, "csv": "text/csv; charset=utf-8", "ics": "text/calendar; charset=utf-8"}
_STRICT = re.compile(r'handling\s*=\s*"?strict', re.IGNORECASE)
CsvTable = tuple[Sequence[str], Iterable[Mapping[str, Any]]]


class JsonRenderer(BaseRenderer):
    media_type, format, charset = JSON, "json", None

    def render(self, data: Any, accepted_media_type: Any = None, renderer_context: Any = None) -> bytes:
        return orjson.dumps(data, default=str, option=orjson.OPT_NON_STR_KEYS)


class JsonParser(BaseParser):
    """Numbers arrive as Decimal, and never pass through a float."""

    media_type = JSON

    def parse(self, stream: IO[Any], media_type: Any = None, parser_context: Any = None) -> Any:
        try:
            data = json.loads(stream.read(), parse_float=Decimal, parse_int=Decimal, parse_constant=str)
        except (ValueError, RecursionError, ArithmeticError) as error:
            raise exceptions.ParseError(f"The body is not valid JSON: {type(error).__name__}.") from None
        return data


class AlwaysJson(DefaultContentNegotiation):
    """Errors are JSON whatever was asked for. Views choose CSV themselves."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> tuple[BaseRenderer, str]:
        return renderers[0], JSON


def _say_how_to_cache(response: HttpResponseBase) -> None:
    response["Cache-Control"] = "private, no-cache" if settings.STRIKEBOOK_REQUIRE_LOGIN else "no-cache"
    response["Vary"] = "Accept, Prefer"


@cache
def _methods_of(view: type[APIView]) -> list[str]:
    return [name.upper() for name in view.http_method_names if hasattr(view, "get" if name == "head" else name)]


class ApiView(APIView):
    renderer_classes = [JsonRenderer]
    parser_classes = [JsonParser]
    content_negotiation_class = AlwaysJson
    formats: tuple[str, ...] = ("json", "csv")
    #: Whether an unknown parameter is always refused. Routes of version 0.1.0 only name it, unless asked to be strict.
    is_strict = False
    #: Whether CSV is asked for as a file for a person.
    is_download = False

    def setup(self, request: Any, *args: Any, **kwargs: Any) -> None:
        super().setup(request, *args, **kwargs)
        self.meta = request.META
        self.given: list[Params] = []
        self.latest: Version | None = None

    @property
    def allowed_methods(self) -> list[str]:
        return _methods_of(type(self))  # type: ignore[arg-type]  # mypy takes the class for unhashable.

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        """As DRF's, but there are no versions or renderers to choose among."""
        self.format_kwarg = None
        request.accepted_renderer = JsonRenderer()
        request.accepted_media_type = JSON
        self.perform_authentication(request)
        self.check_permissions(request)
        if any(settings.STRIKEBOOK_RATE_LIMITS.values()):
            self.check_throttles(request)

    def params(self, values: Mapping[str, Any]) -> Params:
        is_strict = self.is_strict or bool(_STRICT.search(self.meta.get("HTTP_PREFER", "")))
        params = Params(values, is_strict=is_strict)
        params.latest = self.latest
        self.given.append(params)
        return params

    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Any:
        for params in self.given:
            if params.ignored and not params.is_strict:
                names = [quote(name[:64], safe="", errors="replace") for name in params.ignored]
                response["Strikebook-Ignored"] = ", ".join(filter(None, [response.get("Strikebook-Ignored"), *names]))
        return super().finalize_response(request, response, *args, **kwargs)

    def perform_authentication(self, request: Request) -> None:
        """A bad token is always refused, but a session is looked up only where something asks for the user."""
        if "HTTP_AUTHORIZATION" in self.meta:
            self.latest = getattr(request.successful_authenticator, "latest", None)

    def query(self) -> Params:
        params = self.params(self.request._request.GET)
        self.format = params.get("format", one_of(*self.formats)) or self._accepted_format()
        if self.format == "csv" and "download" in params.values:
            self.is_download = params.get("download", one_of("true", "false")) == "true"
        return params

    def _accepted_format(self) -> str:
        """JSON, unless the Accept header prefers another of the route's formats."""
        if "text/c" not in self.meta.get("HTTP_ACCEPT", ""):
            return "json"
        offered = {_MEDIA_TYPES[name]: name for name in self.formats}
        return offered.get(self.request._request.get_preferred_type(list(offered)) or "", "json")

    def body(self) -> Params:
        if not isinstance(data := self.request.data, Mapping):
            raise exceptions.ParseError("The body must be a JSON object.")
        return self.params(data)

    def answer(self, data: Any, table: Callable[[], CsvTable] | None = None) -> HttpResponseBase:
        if table and self.format == "csv":
            text = "".join(writer.csv_chunks(*table(), for_excel=self.is_download))
            return self._named(self.tagged(text.encode(), writer.CONTENT_TYPES["csv"]))
        return self.tagged(orjson.dumps(data), JSON)

    def large_csv(self, columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> HttpResponseBase:
        response = spooled(writer.csv_chunks(columns, rows, for_excel=self.is_download), writer.CONTENT_TYPES["csv"])
        _say_how_to_cache(response)
        return self._named(response)

    def _named(self, response: HttpResponseBase) -> HttpResponseBase:
        """After the route and the day, such as `products-AXA-ladders-2015-06-03.csv`."""
        if self.is_download:
            days = [self.request._request.GET.get(name, "") for name in ("date", "listed_on", "year")]
            words = re.findall(r"\w+", " ".join([self.request._request.path_info, *days]), re.ASCII)
            response["Content-Disposition"] = f'attachment; filename="{"-".join(words[2:])[:100]}.csv"'
        return response

    def tagged(self, content: bytes, content_type: str) -> HttpResponseBase:
        """The tag is a hash of the answer itself, so it cannot outlive a revision, a price or the day."""
        response, request = HttpResponse(content, content_type=content_type), self.request._request
        if request.method not in ("GET", "HEAD"):
            return response
        response["ETag"] = etag = f'"{hashlib.sha256(content).hexdigest()[:32]}"'
        _say_how_to_cache(response)
        if "HTTP_IF_NONE_MATCH" in request.META:
            return get_conditional_response(request, etag=etag, response=response) or response
        return response

    def handle_exception(self, exc: Exception) -> Response:
        if isinstance(exc, NoSuchRevision):
            exc = exceptions.ValidationError({exc.parameter: [str(exc)]})
        elif isinstance(exc, Incomplete):
            exc = exceptions.ValidationError({exc.field: [exc.message]})
        elif isinstance(exc, WrongPerson):
            exc = exceptions.PermissionDenied(exc.message)
        elif isinstance(exc, ReplacedHistory):
            message = "A restore has replaced the history of this cursor. Start again from `series/live/`."
            return Response({"detail": message}, status=410)
        elif isinstance(exc, Refused):
            return Response({"detail": str(exc), "problems": exc.details}, status=409)
        return super().handle_exception(exc)
