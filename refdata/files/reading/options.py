"""What the user says about a file."""

from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class ReadOptions:
    """Each one settles something that the file could mean in two ways, and always wins over a guess."""

    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    #: A heading in the file, and the column that it stands for. An empty column means that it is to be ignored.
    columns: tuple[tuple[str, str], ...] = ()
    #: The values of the columns `date` and `product`, for a file that has them only in its name.
    day: date | None = None
    product: str | None = None
    #: Whether rows of other products than that one are skipped. Otherwise they are faults.
    selects_product: bool = False

    @property
    def given(self) -> dict[str, object]:
        """By column."""
        values = {"date": self.day, "product": self.product and self.product.strip().upper()}
        return {column: value for column, value in values.items() if value}
