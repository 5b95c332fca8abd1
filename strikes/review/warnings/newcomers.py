"""New products that are unlike the others in their group."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from django.utils.translation import gettext as _

from refdata.models.base import Document
from refdata.notation import show_number
from refdata.records import kinds
from refdata.records.documents import Change
from strikes.rules.rulebook import Rulebook
from strikes.rules.snapshot import today

#: With fewer ISINs, a group has no country of its own.
_ENOUGH = 5
_SIZE_FACTOR = 5


def of_newcomers(old: Rulebook, changes: Sequence[Change]) -> Iterator[str]:
    added = [change.after for change in changes if change.kind == kinds.PRODUCTS and change.after and not change.before]
    if not added:
        return
    members = defaultdict(list)
    for product in old.amended.all_on(today()):
        if product["group"]:
            members[product["group"]].append(product)
    countries = {group: _counted(each["underlying_isin"][:2] for each in found) for group, found in members.items()}
    sizes = {group: _counted(each["contract_size"] for each in found) for group, found in members.items()}
    for product in added:
        if product["group"] in members:
            yield from _of_country(product, countries)
            yield from _of_size(product, sizes[product["group"]])


def _counted(values: Iterable[str | None]) -> Counter[str]:
    return Counter(value for value in values if value)


def _named(product: Document) -> dict[str, str]:
    return {"product": f"{product['code']} {product['name']}".strip(), "group": product["group"]}


def _of_country(product: Document, countries: dict[str, Counter[str]]) -> Iterator[str]:
    """Shares do trade away from home, so it takes another group whose own country this is."""
    country = product["underlying_isin"][:2]
    own = countries[product["group"]]
    if not country or own.total() < _ENOUGH or country in own:
        return
    homes = [group for group, counted in countries.items() if 2 * counted[country] > counted.total() >= _ENOUGH]
    if homes:
        message = _(
            "%(product)s has an ISIN from %(country)s, as no other in %(group)s has. Such shares are in %(homes)s."
        )
        yield message % (_named(product) | {"country": country, "homes": ", ".join(sorted(homes))})


def _of_size(product: Document, sizes: Counter[str]) -> Iterator[str]:
    if not product["contract_size"] or not sizes:
        return
    size = Decimal(product["contract_size"])
    if all(max(size, other) > _SIZE_FACTOR * min(size, other) for other in map(Decimal, sizes)):
        usual = Decimal(sizes.most_common(1)[0][0])
        message = _("%(product)s gets the contract size %(size)s, while %(usual)s is usual in %(group)s.")
        yield message % (_named(product) | {"size": show_number(size), "usual": show_number(usual)})
