"""Taking over chains that are listed already, so that the daily run carries on from them."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from django.utils import timezone
from django.utils.translation import gettext as _

from refdata.files.reader import ReadOptions
from refdata.locks import Lock, exclusive
from refdata.notation import name_some, plain, shorten
from refdata.progress import track
from strikes import answers
from strikes.engine.errors import RuleError
from strikes.engine.products import LiveExpiry
from strikes.listing.chain_files import FileChain, read_chains
from strikes.listing.chain_store import BATCH, OpenChain, chain_key, load_chains, save_chains
from strikes.listing.daily_run import run_days
from strikes.listing.stored_prices import Quote
from strikes.models import Run, Series
from strikes.snapshot import Snapshot
from strikes.wording import explain_error


@dataclass(frozen=True)
class Imported:
    added: int
    known: int
    remarks: list[str]

    @property
    def summary(self) -> str:
        return _("%(added)s strikes added, %(known)s were listed already") % vars(self)


def load_series(snapshot: Snapshot, content: bytes, options: ReadOptions | None = None, *, by: str) -> Imported:
    """Store a file's strikes, all or none. Products that we don't keep are skipped and named."""
    chains, table = read_chains(content, options)
    by_day: dict[date, list[tuple[FileChain, LiveExpiry]]] = defaultdict(list)
    for chain in (chain for chain in chains if chain.product in snapshot.products):
        try:
            day, (listed,) = answers.listed_on(snapshot, chain.product, run_days(snapshot, chain.day)[0], chain.expiry)
            by_day[day].append((chain, listed.live))
        except RuleError as error:
            table.fault(chain.row, error.parameter, explain_error(error))
    if unknown := sorted({shorten(chain.product) for chain in chains if chain.product not in snapshot.products}):
        message = _("%(count)s unknown products were skipped: %(codes)s.")
        table.remarks.append(message % {"count": len(unknown), "codes": name_some(unknown, 100)})
        if not by_day:
            table.fault(chains[0].row, "product", _("None of the file's products is known."))
    table.raise_faults()
    with exclusive(Lock.SERIES):
        added = sum(_store(snapshot, day, by_day[day], by) for day in sorted(by_day))
    given = sum(len(chain.strikes) for found in by_day.values() for chain, _live in found)
    return Imported(added, given - added, table.remarks)


def _store(snapshot: Snapshot, day: date, found: list[tuple[FileChain, LiveExpiry]], by: str) -> int:
    run = Run.objects.create(
        date=day, is_import=True, revision_id=snapshot.revision, started_by=by, started_at=timezone.now()
    )
    for start in track(range(0, len(found), BATCH), "Storing"):
        batch = found[start : start + BATCH]
        chains = load_chains(sorted({given.product for given, _live in batch}), day)
        for given, live in batch:
            chain = chains.setdefault(chain_key(given.product, live.expiry), OpenChain())
            chain.set_expiry(live.expiry)
            rules = snapshot.rules(given.product)
            for strike in sorted(given.strikes):
                is_lepo = rules.is_lepo(strike, live)
                chain.add(
                    plain(strike),
                    Series.Reason.IMPORTED.value,
                    (given.price and Quote(day, given.price)) or None,
                    is_lepo=is_lepo,
                )
                if not is_lepo and not chain.model:
                    chain.set_term(live)
        run.added += save_chains(chains, run)
    run.finished_at = timezone.now()
    run.save()
    return run.added
