"""What spreadsheets and scripts do to codes and names, and what they leave where a value is missing."""

import re
from datetime import date, time, timedelta
from typing import Any

from django.utils.translation import gettext as _

from refdata.files.dates import MONTH_NAMES
from refdata.files.formats.sheets import Reformatted
from refdata.notation import shorten

PLAIN_CODE = re.compile(r"[A-Za-z0-9]+([/_-][A-Za-z0-9]+)*")
_PLACEHOLDER = re.compile(
    r"#(N/A( .*)?|NA|NV|DIV/0!|NAME\?|(NULL|NUM|REF|VALUE|SPILL|CALC|ERROR|FIELD|WERT|ZAHL|BEZUG|ÜBERLAUF|KALK)!|#+)"
    r"|Err:[0-9]{3}|N/A|N\. ?A\.|k\. ?A\.|<?NA>?|NaN|NaT|\(?null\)?|None|undefined|\\N",
    re.IGNORECASE,
)
#: As codes these are real, or could be.
_CODES = ("NA", "na", "Na", "NAN", "NAT")
_MONTH = "|".join(MONTH_NAMES)
_WAS_CONVERTED = re.compile(
    rf"[0-9]{{1,2}}(-|\. ?| )({_MONTH})([- ][0-9]{{2,4}})?|({_MONTH})[- ][0-9]{{2}}"
    r"|[0-9]{4}-[0-9]{2}-[0-9]{2}( .*)?|[0-9]{1,2}([./])[0-9]{1,2}\6[0-9]{4}|[0-9][.,][0-9]+E\+[0-9]+",
    re.IGNORECASE,
)
#: Currencies' minor units, which capitals would turn into the major ones.
MINOR_UNITS = {"GBp": "GBX"}


def is_placeholder(text: str) -> bool:
    return len(text) < 40 and _PLACEHOLDER.fullmatch(text) is not None


def looks_converted(text: str) -> bool:
    """Whether a code reads as the date or number that a spreadsheet would have made of it."""
    return len(text) > 4 and _WAS_CONVERTED.fullmatch(text) is not None


def check_text(text: str) -> None:
    if is_placeholder(text):
        message = _("“%(text)s” stands for a missing value. Fill the cell in, or leave it empty.")
        raise ValueError(message % {"text": shorten(text)})


def check_code(cell: Any, text: str) -> None:
    if text not in _CODES:
        check_text(text)
    is_odd_number = isinstance(cell, bool | Reformatted) or (isinstance(cell, float) and not cell.is_integer())
    if is_odd_number or is_moment(cell) or looks_converted(text):
        raise ValueError(converted(text))


def is_moment(cell: Any) -> bool:
    return isinstance(cell, date | time | timedelta)


def converted(text: str) -> str:
    message = _(
        "The spreadsheet has turned this code or name into a date or number, %(text)s. "
        "Format the column as text, and type it again."
    )
    return message % {"text": shorten(text)}
