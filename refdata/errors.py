"""Why a step in a change request's life was refused."""

from collections.abc import Sequence


class Refused(Exception):
    def __init__(self, message: str, details: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.message = message
        self.details = list(details)

    def __str__(self) -> str:
        return " ".join([self.message, *self.details[:20], *(["…"] if len(self.details) > 20 else [])])


class WrongPerson(Refused):
    """This user may not take this step."""


class Conflict(Refused):
    """The request is stale, in another status, or clashes with what has been approved."""


class Incomplete(Refused):
    """Something that the step needs was not given."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field
