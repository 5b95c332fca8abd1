from typing import Any

from django.core.management.base import CommandParser

from refdata.changes import drafts
from refdata.management.base import active_user
from strikes.management.base import MarketFileCommand
from strikes.proposing.products import Proposed, propose, stage_proposal
from strikes.rules import snapshot

_HEADER = ["product", "cycle", "model", "weeklies", "overrides", "ladders inside", "left out", "unsure because"]


class Command(MarketFileCommand):
    help = "Stage a draft with rules for a chains file's unknown products, and print the request's id last."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--user", required=True, metavar="NAME", help="the maker")
        parser.add_argument("--dry-run", action="store_true", help="only print each product's fit")

    def handle(self, *args: Any, **options: Any) -> None:
        user = active_user(options["user"])
        drafts.require_maker(user)
        proposal = propose(snapshot.current(), *self.read_file(options))
        self.remark(*proposal.remarks, proposal.account)
        if not proposal.changes:
            self.stdout.write("No changes.")
            return
        unsure_last = sorted(proposal.products, key=lambda each: bool(each.fit.doubts))
        self.table(_HEADER, list(map(_row, unsure_last)))
        self.stdout.write(proposal.summary)
        if not options["dry_run"]:
            draft = stage_proposal(user=user, proposal=proposal, filename=options["file"].name)
            self.remark(f"Staged as a draft. Review and submit it at {draft.get_absolute_url()}")
            self.stdout.write(str(draft.pk))


def _row(proposed: Proposed) -> list[str]:
    product = proposed.product
    fit = proposed.fit
    return [
        product["code"],
        product["cycle"],
        product["starting_model"],
        "yes" if product["weeklies_from"] else "",
        str(proposed.overrides or ""),
        f"{fit.contained} of {fit.chains}",
        f"{fit.left_out_percent}%",
        "; ".join(fit.doubts),
    ]
