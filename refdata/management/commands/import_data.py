from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.db import transaction

from refdata.api.params import whole_number
from refdata.changes import drafts
from refdata.changes.wording.diff import Diff
from refdata.files.kinds.catalogue import FILES
from refdata.files.kinds.importing import plan_import, stage_import
from refdata.management.base import FileCommand, active_user, argument
from refdata.models import ChangeRequest


class Command(FileCommand):
    help = "Stage what a file would change as a draft change request, and print the request's id last."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", choices=list(FILES))
        super().add_arguments(parser)
        parser.add_argument("--user", required=True, metavar="NAME", help="the maker")
        parser.add_argument("--dry-run", action="store_true", help="only print the diff")
        parser.add_argument("--into", type=argument(whole_number(1)), metavar="ID", help="add to this draft of yours")
        parser.add_argument("--correction", metavar="REASON", help="mark the request as a correction of past answers")

    def handle(self, *args: Any, **options: Any) -> None:
        user, file = active_user(options["user"]), FILES[options["kind"]]
        drafts.require_maker(user)
        draft = ChangeRequest.objects.filter(pk=options["into"], owner=user, status="draft").first()
        if options["into"] and draft is None:
            raise CommandError(f"Request {options['into']} is not a draft of {user}.")
        content, read_options = self.read_file(options)
        plan = plan_import(file, content, drafts.working_state(draft), read_options)
        self.remark(*plan.remarks, plan.account, plan.summary)
        if not plan.changes:
            self.stdout.write("No changes.")
        elif options["dry_run"]:
            for change in plan.changes:
                self.stdout.write(str(Diff(change)))
        else:
            with transaction.atomic():
                draft = stage_import(user=user, file=file, filename=options["file"].name, plan=plan, draft=draft)
                if options["correction"]:
                    drafts.describe(user=user, draft=draft, correction_reason=options["correction"])
            self.remark(f"Staged as a draft. Review and submit it at {draft.get_absolute_url()}")
            self.stdout.write(str(draft.pk))
