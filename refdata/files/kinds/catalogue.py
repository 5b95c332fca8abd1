"""Every kind of reference data file, by its name in commands."""

from refdata.files.kinds.part_files import BandFile, ConversionFile, HolidayFile
from refdata.files.kinds.record_files import ProductFile, RecordFile, WithdrawalFile
from refdata.records import kinds

_EXPIRY = ("product", "contract_month")

FILES = {
    file.name: file
    for file in (
        HolidayFile("holidays", kinds.CALENDARS, "calendar", ("calendar", "date")),
        RecordFile("cash-markets", kinds.CASH_MARKETS, "cash_market", ("cash_market", "name")),
        BandFile(
            "bands",
            kinds.STRIKE_MODELS,
            "model",
            ("model", "term_months", "strikes_each_side", "from", "to", "interval"),
        ),
        RecordFile("expiry-cycles", kinds.CYCLES, "cycle", ("cycle", "max_term_months", "monthly", "calendar")),
        RecordFile("groups", kinds.GROUPS, "group", ("group", "cash_market", "starting_model")),
        ProductFile("products", kinds.PRODUCTS, "product", ("product", "name", "group", "max_term_months|cycle")),
        ConversionFile(
            "conversions", kinds.SCHEDULES, "schedule", ("schedule", "effective_date", "model", "group|product")
        ),
        RecordFile("expiry-overrides", kinds.OVERRIDES, "code", (*_EXPIRY, "last_trading_date")),
        RecordFile("extra-strikes", kinds.EXTRA_STRIKES, "code", (*_EXPIRY, "strikes")),
        WithdrawalFile("withdrawals", kinds.WITHDRAWALS, "code", ("product", "effective_date", "reason")),
        RecordFile("amendments", kinds.AMENDMENTS, "code", ("product", "effective_date")),
        RecordFile("corporate-actions", kinds.CORPORATE_ACTIONS, "code", ("product", "ex_date")),
    )
}
FILE_OF_KIND = {file.kind: file for file in FILES.values()}
