"""Reading a file as prices, in one line."""

import pytest

from refdata.files.errors import BadFile
from refdata.files.reading.reader import ReadOptions, read
from strikes.prices.storing import LAYOUT


def table_of(content, layout=LAYOUT, **options):
    table = read(content.encode() if isinstance(content, str) else content, [layout], ReadOptions(**options))
    table.raise_faults()
    return table


def prices_of(content, **options):
    return {row.values["product"]: float(row.values["price"]) for row in table_of(content, **options).rows}


def refusal(content, layout=LAYOUT, **options):
    with pytest.raises(BadFile) as caught:
        table_of(content, layout, **options)
    return str(caught.value)
