"""The part of a preview in which the user matches a file's headings to our columns."""

from contextlib import suppress
from dataclasses import dataclass

from refdata.files.errors import BadFile
from refdata.files.reading.heading_guesses import likely_columns
from refdata.files.reading.layouts import Header, Layout
from refdata.files.reading.options import ReadOptions
from refdata.files.reading.table_finding import find_table


@dataclass(frozen=True)
class Matching:
    #: Each heading with the column that is chosen for it, or with nothing.
    pairs: list[tuple[str, str]]
    columns: list[str]
    #: Whether the file cannot be read until they are matched.
    is_needed: bool


def matching_of(header: Header) -> Matching:
    """For a file that can be read, the choices are what it was read by. For another, they are the likely ones."""
    chosen = [name or "" for name in header.names] if header.fits else likely_columns(header)
    pairs = dict(zip(header.headings, chosen, strict=True))
    return Matching(
        pairs=[(heading, column) for heading, column in pairs.items() if heading],
        columns=list(header.layout.columns),
        is_needed=not header.fits,
    )


def find_matching(content: bytes, layouts: list[Layout], options: ReadOptions) -> Matching | None:
    """There is none for a file that cannot even be opened."""
    with suppress(BadFile):
        matched = [layout.with_matches(options.columns) for layout in layouts]
        _source, header = find_table(content, matched, options, [])
        if header.headings:
            return matching_of(header)
    return None
