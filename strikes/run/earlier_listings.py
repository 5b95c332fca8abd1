"""A request for extra strikes ends with its product's listing. The code may later serve another company."""

from collections import defaultdict
from collections.abc import Collection

from django.db.models import Max

from refdata.models import AuditEntry
from refdata.records import documents, kinds
from strikes.models import SeriesEnd
from strikes.rules.rulebook import Rulebook

_APPROVED = AuditEntry.objects.filter(revision__isnull=False).order_by("revision")


def requests_of_earlier_listings(book: Rulebook, products: Collection[str]) -> set[tuple[str, str]]:
    """The kind and code of each request that has not been edited since its product's last listing ended."""
    last_revisions = _ends_of_listings([product for product in products if book.extra_strikes(product)])
    found = set()
    for product, last_revision in last_revisions.items():
        requests = {request["code"]: request for request in book.extra_strikes(product)}
        newest = {entry.code: entry for entry in _APPROVED.filter(kind=kinds.EXTRA_STRIKES, code__in=requests)}
        for code, entry in newest.items():
            is_unchanged = documents.reopen(entry.kind, entry.after) == requests[code]
            if is_unchanged and (entry.revision_id or 0) <= last_revision:
                found.add((kinds.EXTRA_STRIKES, code))
    return found


def _ends_of_listings(products: Collection[str]) -> dict[str, int]:
    """The last revision of a listing that a run has ended, or that was followed by a new one."""
    if not products:
        return {}
    found: dict[str, int] = defaultdict(int)
    ends = SeriesEnd.objects.filter(reason=SeriesEnd.Reason.RETIREMENT, series__chain__product__in=products)
    found.update(ends.order_by().values_list("record").annotate(Max("run__revision")))
    for entry in _APPROVED.filter(kind=kinds.PRODUCTS, code__in=products):
        retired_on = entry.before and entry.before["retired_on"]
        listed_from = entry.after and entry.after["listed_from"]
        if retired_on and listed_from and retired_on <= listed_from:
            found[entry.code] = max(found[entry.code], (entry.revision_id or 0) - 1)
    return found
