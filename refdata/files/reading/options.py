"""What the user says about a file."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReadOptions:
    """Each one settles something that the file could mean in two ways, and always wins over a guess."""

    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    #: A heading in the file, and the column that it stands for. An empty column means that it is to be ignored.
    columns: tuple[tuple[str, str], ...] = ()
