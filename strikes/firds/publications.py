"""Which of ESMA's publications some files are parts of, in what order they count, and which parts are missing."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from refdata.notation import name_some
from strikes.firds.parsing import CANCELLATIONS_REPORT, DELTA_REPORT, Document
from strikes.firds.unpacking import File, has_sign_of_firds, unpack

#: Such as FULINS_O_20210116_01of03.
_NAME = re.compile(r"((?:FULINS|DLTINS)(?:_[A-Z])?_([0-9]{8}))_([0-9]{1,3})of([0-9]{1,3})", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class Part:
    file: File
    #: Of its records, as it stands in their tags.
    namespace: str
    is_delta: bool
    #: As YYYYMMDD, or empty.
    published_on: str
    #: ESMA's name without the part. Empty if the file states none.
    publication: str = ""
    number: int = 1
    out_of: int = 1


def parts_of(files: Sequence[File]) -> list[Part]:
    """Oldest first, and a day's full file before its delta. If a part has no date, they stay as they were given."""
    parts = [_part_of(file) for file in unpack(files)]
    if all(part.published_on for part in parts):
        parts.sort(key=lambda part: (part.published_on, part.is_delta, part.number))
    return parts


def _part_of(file: File) -> Part:
    if not has_sign_of_firds(file):
        raise file.refusal(_("This is no FIRDS file. A venue (--venue) and several files are for those only."))
    document = Document(file)
    document.read_header()
    names = [document.header_text("BizMsgIdr"), file.name, file.archive]
    if document.report_name == CANCELLATIONS_REPORT or any("FULCAN" in name.upper() for name in names):
        raise file.refusal(_("A FULCAN file lists cancelled records only. Give a FULINS or DLTINS file."))
    if not document.report_name:
        raise file.refusal(_("The file has no FIRDS record."))
    is_delta = document.report_name == DELTA_REPORT
    reported_on = document.header_text("RptgPrd", "Dt").replace("-", "")
    part = Part(file=file, namespace=document.namespace, is_delta=is_delta, published_on=reported_on)
    matches = list(filter(None, map(_NAME.search, names)))
    if not matches:
        return part
    publication, day, number, out_of = max(matches, key=lambda match: int(match[4])).groups()
    return replace(part, published_on=day, publication=publication.upper(), number=int(number), out_of=int(out_of))


def missing_parts(parts: Sequence[Part]) -> Iterator[str]:
    """A remark for each publication that lacks any."""
    given = defaultdict(set)
    for part in parts:
        given[part.publication, part.out_of].add(part.number)
    for (publication, out_of), numbers in given.items():
        missing = [f"{number:02}of{out_of:02}" for number in range(1, out_of + 1) if number not in numbers]
        if missing:
            message = _("These parts of %(publication)s are missing, so contracts may be too: %(parts)s.")
            yield message % {"publication": publication, "parts": name_some(missing)}
