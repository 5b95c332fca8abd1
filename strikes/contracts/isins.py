"""Reading the stored ISINs."""

from collections.abc import Collection

from django.db.models import OuterRef, QuerySet, Subquery

from refdata.db.many_values import among
from strikes.contracts.names import ContractId
from strikes.models import ContractIsin


def _known(last_key: int | None) -> QuerySet[ContractIsin]:
    rows = ContractIsin.objects.order_by("id")
    return rows if last_key is None else rows.filter(id__lte=last_key)


def isins_of(lines: Collection[int], last_key: int | None = None) -> dict[ContractId, str]:
    """Of the contracts of these first series. With a `last_key`, as they were when that row was the newest."""
    rows = _known(last_key).filter(among("series", lines)).values_list("series", "side", "isin")
    latest = {ContractId(series, side): isin for series, side, isin in rows}
    return {contract: isin for contract, isin in latest.items() if isin}


def holders_of(isins: Collection[str], last_key: int | None = None) -> dict[str, list[ContractId]]:
    """The contracts that have these ISINs, oldest first. A strike that is listed again can take its old ISIN."""
    lines = set(_known(last_key).filter(among("isin", isins)).values_list("series", flat=True))
    wanted = set(isins)
    holders: dict[str, list[ContractId]] = {}
    for contract, isin in sorted(isins_of(lines, last_key).items()):
        if isin in wanted:
            holders.setdefault(isin, []).append(contract)
    return holders


def corrections(last_key: int | None = None) -> QuerySet[ContractIsin]:
    """The rows that replaced an ISIN or took it away, oldest first. Each has that ISIN as `before`."""
    earlier = ContractIsin.objects.filter(series=OuterRef("series"), side=OuterRef("side"), id__lt=OuterRef("id"))
    before = Subquery(earlier.order_by("-id").values("isin")[:1])
    with_reason = _known(last_key).exclude(reason="")
    return with_reason.annotate(before=before).filter(before__gt="")
