"""The tables and columns that the ledger covers.

This is a stored format. To cover a new column, add a table with the next version in its name and keep the old one.
"""

from dataclasses import dataclass
from enum import Enum, auto


class Kind(Enum):
    """How a value is spelled, so that it is the same from any database."""

    PLAIN = auto()
    FLAG = auto()
    DATE = auto()
    INSTANT = auto()
    DECIMAL_4 = auto()
    DECIMAL_8 = auto()
    JSON = auto()
    HASHED = auto()


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    db_table: str
    #: The first is the key.
    columns: dict[str, Kind]
    #: An SQL condition for the rows that must be covered.
    scope: str = "1 = 1"
    #: How many rows are read at once.
    page: int = 1000

    @property
    def key(self) -> str:
        return next(iter(self.columns))


def _columns(names: str, **kinds: Kind) -> dict[str, Kind]:
    return {name: kinds.get(name, Kind.PLAIN) for name in names.split()}


_CLOSED = "status IN ('approved', 'rejected', 'withdrawn')"
_OF_CLOSED_REQUEST = f"IN (SELECT id FROM refdata_changerequest WHERE {_CLOSED})"

REVISIONS = Table(
    "revisions-1",
    "refdata_revision",
    _columns(
        "number request_id approved_at makers checker content_digest previous_digest digest", approved_at=Kind.INSTANT
    ),
)
IMPACTS = Table("impacts-1", "refdata_impact", _columns("revision_id effects", effects=Kind.JSON), page=20)
REQUESTS = Table(
    "requests-1",
    "refdata_changerequest",
    _columns(
        "id status title reason reference correction_reason owner_id reworks_id created_at touched_at "
        "submitted_at submitted_against decided_at decided_by_id comment",
        created_at=Kind.INSTANT,
        touched_at=Kind.INSTANT,
        submitted_at=Kind.INSTANT,
        decided_at=Kind.INSTANT,
    ),
    scope=_CLOSED,
)
AUTHORS = Table(
    "authors-1",
    "refdata_changerequest_authors",
    _columns("id changerequest_id user_id"),
    scope=f"changerequest_id {_OF_CLOSED_REQUEST}",
)
ATTACHMENTS = Table(
    "attachments-1",
    "refdata_attachment",
    _columns("id request_id name size content added_at added_by", content=Kind.HASHED, added_at=Kind.INSTANT),
    scope=f"request_id {_OF_CLOSED_REQUEST}",
    page=1,
)
DISCUSSION = Table(
    "discussion-1",
    "refdata_discussionentry",
    _columns("id request_id type at by text submission", at=Kind.INSTANT, submission=Kind.JSON),
    scope=f"request_id {_OF_CLOSED_REQUEST}",
    page=100,
)
WARNINGS = Table(
    "warnings-1",
    "refdata_decisionwarnings",
    _columns("request_id warnings", warnings=Kind.JSON),
    scope=f"request_id {_OF_CLOSED_REQUEST}",
    page=100,
)
CHANGES = Table(
    "changes-1",
    "refdata_auditentry",
    _columns(
        "id recorded_at outcome request_id revision_id kind code before after makers checker",
        recorded_at=Kind.INSTANT,
        before=Kind.JSON,
        after=Kind.JSON,
    ),
    page=500,
)
PRICES = Table(
    "prices-1",
    "strikes_settlementprice",
    _columns(
        "id product_id underlying_month date price status previous_price made_up recorded_at recorded_by reason",
        date=Kind.DATE,
        price=Kind.DECIMAL_8,
        previous_price=Kind.DECIMAL_8,
        made_up=Kind.FLAG,
        recorded_at=Kind.INSTANT,
    ),
)
RUNS = Table(
    "runs-1",
    "strikes_run",
    _columns(
        "id date is_import revision_id started_by started_at",
        date=Kind.DATE,
        is_import=Kind.FLAG,
        started_at=Kind.INSTANT,
    ),
)
RUN_NOTES = Table(
    "run-notes-1", "strikes_runnote", _columns("id run_id product expiry_date why detail", expiry_date=Kind.DATE)
)
CHAINS = Table("chains-1", "strikes_chain", _columns("id product_id contract_month week"))
SERIES = Table(
    "series-1",
    "strikes_series",
    _columns(
        "id chain_id strike is_lepo listed_on reason price price_date run_id "
        "contract_size version adjusted_from_id original_listed_on",
        strike=Kind.DECIMAL_4,
        is_lepo=Kind.FLAG,
        listed_on=Kind.DATE,
        price=Kind.DECIMAL_8,
        price_date=Kind.DATE,
        contract_size=Kind.DECIMAL_4,
        original_listed_on=Kind.DATE,
    ),
    page=5000,
)
SERIES_ENDS = Table(
    "series-ends-1",
    "strikes_seriesend",
    _columns(
        "id series_id ended_on reason record overrules_request run_id", ended_on=Kind.DATE, overrules_request=Kind.FLAG
    ),
)
APPLIED = Table(
    "applied-records-1",
    "strikes_appliedrecord",
    _columns(
        "id kind code product_id run_id r_factor closing_price", r_factor=Kind.DECIMAL_8, closing_price=Kind.DECIMAL_8
    ),
)
ISINS = Table("isins-1", "strikes_contractisin", _columns("id series_id side isin run_id reason"), page=5000)

RUN_RESULTS = Table("run-results-1", "strikes_run", _columns("id finished_at added problems", finished_at=Kind.INSTANT))
CHAIN_TERMS = Table(
    "chain-terms-1", "strikes_chain", _columns("id expiry_date model term_months", expiry_date=Kind.DATE)
)
LAST_RUNS = Table("last-runs-1", "strikes_lastrun", _columns("product_id date", date=Kind.DATE))
PASSWORDS = Table("passwords-1", "auth_user", _columns("id password", password=Kind.HASHED))
TOKENS = Table("tokens-1", "knox_authtoken", _columns("digest user_id expiry", expiry=Kind.INSTANT))
IDENTITIES = Table("identities-1", "refdata_externalidentity", _columns("id user_id issuer subject"))

OF_REQUESTS = (REVISIONS, IMPACTS, REQUESTS, AUTHORS, ATTACHMENTS, CHANGES, DISCUSSION, WARNINGS)
OF_RUNS = (RUNS, RUN_NOTES, CHAINS, SERIES, SERIES_ENDS, APPLIED)
#: Rows that never change are covered once, by a hash.
FIXED = {table.name: table for table in (*OF_REQUESTS, PRICES, *OF_RUNS, ISINS)}
#: Of rows that change, an entry holds the new values, and the last entry to do so counts.
CHANGING = {table.name: table for table in (RUN_RESULTS, CHAIN_TERMS, LAST_RUNS, PASSWORDS, TOKENS, IDENTITIES)}
