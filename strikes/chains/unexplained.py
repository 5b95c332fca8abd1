"""The chains of a file for which the rules have no answer."""

from collections import defaultdict

from django.utils.translation import gettext as _

from refdata.files.errors import Fault
from refdata.files.reading.reader import Table
from refdata.notation import show_date
from strikes.chains.chain_files import FileChain
from strikes.engine.errors import RuleError
from strikes.explaining.rule_words import explain_error


class Unexplained:
    """Each is a fault of the file, except that an unknown expiry is skipped and named where the operator says so."""

    def __init__(self, table: Table, *, skip: bool) -> None:
        self.table = table
        self.skip = skip
        self.expiries: dict[str, list[str]] = defaultdict(list)

    def add(self, chain: FileChain, error: RuleError) -> None:
        if error.parameter == "expiry":
            self.expiries[chain.product].append(show_date(chain.expiry))
        if error.parameter != "expiry" or not self.skip:
            self.table.fault(chain.row, error.parameter, explain_error(error))

    def report(self, *, any_explained: bool) -> None:
        if not self.expiries:
            return
        if not self.skip:
            self.table.faults.insert(0, Fault(_("Chains that no rule explains can be skipped (--skip-unexplained).")))
        elif not any_explained:
            self.table.faults.append(Fault(_("No rule explains any of the file's expiries.")))
        else:
            for product, days in sorted(self.expiries.items()):
                message = _("%(product)s: no rule explains these expiries, so they were skipped: %(days)s.")
                self.table.remarks.append(message % {"product": product, "days": ", ".join(days)})
