"""Every kind of reference data file, by its name in commands."""

from refdata.files.kinds.part_files import BandFile, ConversionFile, HolidayFile
from refdata.files.kinds.record_files import ActionFile, ProductFile, RecordFile, WithdrawalFile
from refdata.models.record_kind import RecordKind
from refdata.records import kinds

#: The kinds whose rows take more reading than one field to a column.
_FILE_CLASSES: dict[str, type[RecordFile]] = {
    kinds.CALENDARS: HolidayFile,
    kinds.STRIKE_MODELS: BandFile,
    kinds.PRODUCTS: ProductFile,
    kinds.SCHEDULES: ConversionFile,
    kinds.WITHDRAWALS: WithdrawalFile,
    kinds.CORPORATE_ACTIONS: ActionFile,
}


def _file_of(kind: RecordKind) -> RecordFile:
    file_class = _FILE_CLASSES.get(kind.name, RecordFile)
    return file_class(name=kind.file.name or kind.name, kind=kind.name, key=kind.file.key, required=kind.file.required)


FILES = {file.name: file for file in map(_file_of, kinds.DECLARED.values())}
FILE_OF_KIND = {file.kind: file for file in FILES.values()}
