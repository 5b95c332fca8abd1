"""The products whose runs open requests can bear on, read for many requests at once."""

from collections import defaultdict
from collections.abc import Sequence

from refdata.changes.content import reopened
from refdata.models import ChangeItem, ChangeRequest
from refdata.records import kinds, state
from refdata.records.concerned_products import ABOUT_A_PRODUCT, product_column
from refdata.records.documents import Change


def products_by_request(requests: Sequence[ChangeRequest]) -> dict[int, set[str] | None]:
    """By the request's id. None where any product may be concerned, as by a change to a calendar or a model."""
    items = ChangeItem.objects.filter(request__in=[request.pk for request in requests]).order_by()
    approved = state.current()
    named: dict[int, set[str]] = defaultdict(set)
    about_products = items.filter(kind__in=ABOUT_A_PRODUCT).annotate(product=product_column())
    for pk, code in about_products.values_list("request", "product").distinct():
        named[pk].add(code)
    for item in items.filter(kind=kinds.SCHEDULES):
        [change] = reopened([Change(item.kind, item.code, item.before, item.after)])
        named[item.request_id] |= _converted(change, approved)
    shared = items.exclude(kind__in=[*ABOUT_A_PRODUCT, kinds.SCHEDULES])
    # A new model does nothing until a conversion or a product names it.
    shared = shared.exclude(kind=kinds.STRIKE_MODELS, before__isnull=True)
    for pk in shared.values_list("request", flat=True).distinct():
        named[pk].clear()
    return {request.pk: named[request.pk] or None for request in requests}


def _converted(schedule: Change, approved: state.State) -> set[str]:
    """The products that it names, and all that are at any time in a group that it names."""
    codes: set[str] = set()
    groups: set[str] = set()
    for side in (schedule.before, schedule.after):
        for conversion in side["conversions"] if side else ():
            codes.update(conversion["products"])
            groups.update(conversion["groups"])
    codes.update(code for code, product in approved[kinds.PRODUCTS].items() if product["group"] in groups)
    codes.update(each["product"] for each in approved[kinds.AMENDMENTS].values() if each["group"] in groups)
    return codes
