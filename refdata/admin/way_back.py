"""Where saving returns to: the page that the maker came from, with its search and filters."""

from urllib.parse import urlsplit, urlunsplit

from django.http import HttpRequest
from django.urls import Resolver404, resolve
from django.utils.http import url_has_allowed_host_and_scheme, urlencode

#: Besides the lists, the pages that it makes sense to come back to. A form or a sign-in page is none.
_STARTING_POINTS = ("index", "search", "coming", "product_hub", "refdata_changerequest_change")


def way_back(request: HttpRequest, list_url: str) -> str:
    """The address in `next`, else the list as it was filtered, else the page with the link. Empty if none is known."""
    named = request.POST.get("next") or request.GET.get("next", "")
    if _is_own_path(named):
        return named
    if filters := request.GET.get("_changelist_filters"):
        return f"{list_url}?{filters}"
    return _referring_page(request)


def leading_back(url: str, back: str) -> str:
    """The address of a further form, which then returns to the same place."""
    if not back:
        return url
    separator = "&" if "?" in url else "?"
    return f"{url}{separator}{urlencode({'next': back})}"


def _is_own_path(url: str) -> bool:
    return url.startswith("/") and url.isprintable() and url_has_allowed_host_and_scheme(url, allowed_hosts=None)


def _referring_page(request: HttpRequest) -> str:
    try:
        referrer = urlsplit(request.headers.get("Referer", ""))
        page = resolve(referrer.path)
    except (ValueError, Resolver404):
        return ""
    name = page.url_name or ""
    if referrer.netloc != request.get_host() or page.namespace != "admin":
        return ""
    if name not in _STARTING_POINTS and not name.endswith("_changelist"):
        return ""
    return urlunsplit(("", "", referrer.path, referrer.query, ""))
