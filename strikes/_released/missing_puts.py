"""A ladder or a request that needs the LEPO's strike. A chain has each strike once, and a LEPO is a call alone."""

from collections.abc import Collection

from refdata.notation import plain
from strikes._released.run_notes import Notes
from strikes.models import RunNote, Series


def note_missing_puts(chains: Collection[int], notes: Notes) -> None:
    """For chains that need a put at the smallest strike, and have been saved."""
    lepos = Series.objects.filter(chain__in=chains, is_lepo=True, version=0, end=None).order_by("chain")
    for product, expiry_date, strike in lepos.values_list("chain__product", "chain__expiry_date", "strike"):
        notes.add(product, RunNote.Why.LEPO_HAS_NO_PUT, plain(strike), expiry_date)
