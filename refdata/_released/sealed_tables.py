"""The ledger's tables as they are when a database from version 0.1.0 is sealed. This copy never changes."""

from refdata.ledger.tables import Kind, Table


def _columns(text: str) -> dict[str, Kind]:
    columns = {}
    for column in text.split():
        name, _, kind = column.partition(":")
        columns[name] = Kind[kind.upper() or "PLAIN"]
    return columns


_CLOSED = "status IN ('approved', 'rejected', 'withdrawn')"
_OF_CLOSED_REQUEST = f"IN (SELECT id FROM refdata_changerequest WHERE {_CLOSED})"
_TABLES = (
    Table(
        "revisions-1",
        "refdata_revision",
        _columns("number request_id approved_at:instant makers checker content_digest previous_digest digest"),
    ),
    Table("impacts-1", "refdata_impact", _columns("revision_id effects:json"), page=20),
    Table(
        "requests-1",
        "refdata_changerequest",
        _columns(
            "id status title reason reference correction_reason owner_id reworks_id created_at:instant "
            "touched_at:instant submitted_at:instant submitted_against decided_at:instant decided_by_id comment"
        ),
        scope=_CLOSED,
    ),
    Table(
        "authors-1",
        "refdata_changerequest_authors",
        _columns("id changerequest_id user_id"),
        scope=f"changerequest_id {_OF_CLOSED_REQUEST}",
    ),
    Table(
        "attachments-1",
        "refdata_attachment",
        _columns("id request_id name size content:hashed added_at:instant added_by"),
        scope=f"request_id {_OF_CLOSED_REQUEST}",
        page=1,
    ),
    Table(
        "changes-1",
        "refdata_auditentry",
        _columns(
            "id recorded_at:instant outcome request_id revision_id kind code before:json after:json makers checker"
        ),
        page=500,
    ),
    Table(
        "prices-1",
        "strikes_settlementprice",
        _columns(
            "id product_id underlying_month date:date price:decimal_8 status previous_price:decimal_8 "
            "made_up:flag recorded_at:instant recorded_by reason"
        ),
    ),
    Table("runs-1", "strikes_run", _columns("id date:date is_import:flag revision_id started_by started_at:instant")),
    Table("run-notes-1", "strikes_runnote", _columns("id run_id product expiry_date:date why detail")),
    Table("chains-1", "strikes_chain", _columns("id product_id contract_month week")),
    Table(
        "series-1",
        "strikes_series",
        _columns(
            "id chain_id strike:decimal_4 is_lepo:flag listed_on:date reason price:decimal_8 price_date:date "
            "run_id contract_size:decimal_4 version adjusted_from_id original_listed_on:date"
        ),
        page=5000,
    ),
    Table(
        "series-ends-1",
        "strikes_seriesend",
        _columns("id series_id ended_on:date reason record overrules_request:flag run_id"),
    ),
    Table(
        "applied-records-1",
        "strikes_appliedrecord",
        _columns("id kind code product_id run_id r_factor:decimal_8 closing_price:decimal_8"),
    ),
    Table("run-results-1", "strikes_run", _columns("id finished_at:instant added problems")),
    Table("chain-terms-1", "strikes_chain", _columns("id expiry_date:date model term_months")),
    Table("last-runs-1", "strikes_lastrun", _columns("product_id date:date")),
    Table("passwords-1", "auth_user", _columns("id password:hashed")),
    Table("tokens-1", "knox_authtoken", _columns("digest user_id expiry:instant")),
    Table("identities-1", "refdata_externalidentity", _columns("id user_id issuer subject")),
)
SEALED_TABLES = {table.name: table for table in _TABLES}
