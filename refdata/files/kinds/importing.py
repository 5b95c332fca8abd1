"""Working out what a file would change, and staging that as a draft."""

from collections import Counter
from dataclasses import dataclass

from django.contrib.auth.models import User
from django.db import transaction
from django.utils.translation import gettext as _

from refdata import hooks
from refdata.audit.digests import digest_of
from refdata.changes import drafts
from refdata.changes.checks import validation
from refdata.files.errors import Fault
from refdata.files.kinds.record_files import RecordFile
from refdata.files.reading.layouts import Header
from refdata.files.reading.reader import ReadOptions, read
from refdata.models import ChangeRequest
from refdata.notation import shorten
from refdata.records.documents import Change
from refdata.records.state import State


@dataclass(frozen=True)
class ImportPlan:
    changes: list[Change]
    #: How many records are "added", "changed" and "unchanged", and how many rows "skipped".
    counts: dict[str, int]
    remarks: list[str]
    #: How many rows were read and skipped, and the header that they were read by.
    account: str = ""
    header: Header | None = None

    @property
    def digest(self) -> str:
        return digest_of([[change.code, change.before, change.after] for change in self.changes])

    @property
    def summary(self) -> str:
        return _("%(added)s added, %(changed)s changed, %(unchanged)s unchanged, %(skipped)s skipped") % self.counts


def plan_import(file: RecordFile, content: bytes, state: State, options: ReadOptions | None = None) -> ImportPlan:
    """Raises BadFile with every fault, so a plan is always valid as a whole."""
    known = {code for records in state.values() for code in records}
    table = read(content, file.layouts, options, known=known)
    proposals = {proposal.document["code"]: proposal for proposal in file.proposals(table, state)}
    records = state[file.kind]
    reviewer = hooks.reviewer()
    changes = [
        reviewer.proposed(Change(file.kind, code, records.get(code), proposal.document))
        for code, proposal in sorted(proposals.items())
        if proposal.document != records.get(code)
    ]
    # A row may lack only what is filled in for the maker, such as an action's size decimals.
    changes = [change for change in changes if change.before != change.after]
    # Some checks need valid records to work on, so the rows that passed are checked again without those that failed.
    unchecked = changes
    while problems := validation.introduced(state, unchecked):
        for problem in problems:
            if problem.kind == file.kind and (proposal := proposals.get(problem.code)):
                table.fault(proposal.row_of(problem.path), file.column_of(problem.path), problem.message)
            else:
                table.faults.append(Fault(validation.describe(problem)))
        failed = {problem.code for problem in problems if problem.kind == file.kind}
        passed = [change for change in unchecked if change.code not in failed]
        if len(passed) in (0, len(unchecked)):
            break
        unchecked = passed
    table.raise_faults()
    assert unchecked is changes and not problems, "A record that fails validation always has a fault."
    actions = Counter(change.action for change in changes)
    counts = {"added": actions["added"], "changed": actions["changed"], "unchanged": len(proposals) - len(changes)}
    return ImportPlan(changes, counts | {"skipped": table.skipped}, table.remarks, table.summary, table.header)


@transaction.atomic
def stage_import(
    *, user: User, file: RecordFile, filename: str, plan: ImportPlan, draft: ChangeRequest | None = None
) -> ChangeRequest:
    values = {"kind": file.name, "file": shorten(filename, 100), "summary": plan.summary}
    draft = draft or drafts.start(
        user=user,
        title=_("Import of %(kind)s") % values,
        reason=_("Imported from %(file)s: %(summary)s.") % values,
    )
    return drafts.stage(user=user, draft=draft, changes=plan.changes)
