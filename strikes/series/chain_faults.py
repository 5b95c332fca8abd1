"""Checking that each chain's strikes are those of its standard series, which the ledger covers."""

from collections import defaultdict
from collections.abc import Iterator

from django.db.models import TextField
from django.db.models.functions import Cast
from django.utils.translation import gettext as _

from refdata.progress import track
from strikes.models import Chain, Series

_AT_ONCE = 500


def chain_faults() -> Iterator[str]:
    for chains in track(_batches(), "Verifying the chains", -(-Chain.objects.count() // _AT_ONCE)):
        standard = Series.objects.filter(chain__gte=chains[0][0], chain__lte=chains[-1][0], version=0, end=None)
        strikes = defaultdict(list)
        for chain, strike in standard.values_list("chain", Cast("strike", TextField())):
            strikes[chain].append(strike.rstrip("0").rstrip(".") if "." in strike else strike)
        for pk, product, month, stored in chains:
            if sorted(stored.split()) != sorted(strikes[pk]):
                message = _("The strikes of chain %(id)s (%(product)s %(month)s) differ from its series.")
                yield message % {"id": pk, "product": product, "month": month}


def _batches() -> Iterator[list[tuple[int, str, str, str]]]:
    chains = Chain.objects.order_by("id").values_list("id", "product", "contract_month", "strikes")
    remaining = chains
    while batch := list(remaining[:_AT_ONCE]):
        yield batch
        remaining = chains.filter(id__gt=batch[-1][0])
