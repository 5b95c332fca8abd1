from typing import Any

from django.contrib.auth.management.commands import changepassword

from refdata.access.log import changing_password


class Command(changepassword.Command):
    help = "Set a user's password."

    def handle(self, *args: Any, **options: Any) -> Any:
        with changing_password():
            return super().handle(*args, **options)
