"""One revision, ready to answer from. A request asks the database only which revision that is."""

from collections.abc import Iterable
from datetime import date
from functools import lru_cache
from typing import Annotated, NamedTuple, NotRequired, TypedDict

from django.utils import timezone
from django.utils.translation import gettext as _

from refdata.errors import Conflict
from refdata.notation import DateText, DecimalText, InstantText, MonthText, name_some, plain
from refdata.records import state
from strikes.engine.expiring.expiries import Expiry
from strikes.engine.memo import Memo
from strikes.engine.products import LiveExpiry
from strikes.engine.strike_models.ladders import Ladder, Moneyness
from strikes.rules.rulebook import Profile, Rulebook, remembered
from strikes.rules.weekly_names import WeekdayText, weekday_text

KEPT_LISTS = 2048
KEPT_EXPIRIES = 16_384


class CalendarExpiry(TypedDict):
    expiry: DateText
    contract_month: MonthText
    week: int | None
    first_listed: DateText
    underlying_month: MonthText | None
    closes_at: InstantText | None
    #: Only for a weekly that is not a Friday's.
    weekday: NotRequired[WeekdayText]


class ExpiryFields(CalendarExpiry):
    model: str
    term_months: int | None


class StrikeRow(TypedDict):
    strike: DecimalText
    call: Annotated[str, Moneyness]
    put: Annotated[str, Moneyness]


class Listed(NamedTuple):
    """A live expiry, with its fields as the API spells them."""

    live: LiveExpiry
    fields: ExpiryFields
    lepo: str | None


class Snapshot(Rulebook):
    """What it returns is shared between requests, and must not be modified."""

    def __init__(self, version: state.Version) -> None:
        super().__init__(state.load(version))
        self.revision = version.number
        self._lists = Memo(max(KEPT_LISTS, 4 * len(self.products)))
        self._expiries = Memo(KEPT_EXPIRIES)

    def listed(self, profile: Profile, day: date) -> list[Listed]:
        return self._lists.get((profile, day), lambda: list(map(self._described, self.rules_of(profile).on(day))))

    def _described(self, live: LiveExpiry) -> Listed:
        """Products that differ still share most of their expiries, so their lists cost little memory."""
        key = (live.expiry, live.expiry.why, live.model.code, live.lepo, *(term.key for term in live.terms))
        return self._expiries.get(
            key, lambda: Listed(live, expiry_fields(live), plain(live.lepo) if live.lepo else None)
        )

    @remembered(most=1024)
    def spelled(self, ladder: Ladder, decimals: int) -> tuple[str, list[StrikeRow]]:
        """A ladder's at-the-money strike and its rows, as the API gives them."""
        rows: list[StrikeRow] = [
            {"strike": plain(s, decimals), "call": ladder.call(s).value, "put": ladder.put(s).value}
            for s in ladder.strikes
        ]
        return plain(ladder.atm, decimals), rows

    def strikes(self, model: str, months: int | None, centre: int, decimals: int) -> tuple[str, list[StrikeRow]]:
        """As `spelled`, for the ladder around one position of a grid."""
        return self.spelled(self.model(model).term_up_to(months).ladder_around(centre), decimals)


def calendar_expiry(expiry: Expiry) -> CalendarExpiry:
    fields: CalendarExpiry = {
        "expiry": expiry.last_trading_day.isoformat(),
        "contract_month": str(expiry.contract_month),
        "week": expiry.week,
        "first_listed": expiry.first_listed.isoformat(),
        "underlying_month": str(expiry.underlying_month) if expiry.underlying_month else None,
        "closes_at": expiry.closes_at.isoformat() if expiry.closes_at else None,
    }
    if weekday := weekday_text(expiry.slot):
        fields["weekday"] = weekday
    return fields


def expiry_fields(live: LiveExpiry) -> ExpiryFields:
    return {**calendar_expiry(live.expiry), "model": live.model.code, "term_months": live.term.months}


@lru_cache(maxsize=state.KEPT_STATES)
def load(version: state.Version) -> Snapshot:
    return Snapshot(version)


def current() -> Snapshot:
    return load(state.latest())


def refuse_deleted(products: Iterable[str]) -> None:
    """For a writer that read its input before it had its lock, and may have waited there for an approval."""
    if deleted := sorted(set(products) - current().products.keys()):
        message = _("These products have just been deleted, so nothing was stored: %(names)s.")
        raise Conflict(message % {"names": name_some(deleted)})


def today() -> date:
    """Today in the installation's time zone, wherever the server is."""
    return timezone.now().astimezone(timezone.get_default_timezone()).date()
