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
    #: Each heading with the column that is chosen for it, or with nothing. A column without one is `#` and its place.
    pairs: list[tuple[str, str]]
    columns: list[str]
    #: Whether the file cannot be read until they are matched.
    is_needed: bool
    unheaded: tuple[str, ...] = ()


def matching_of(header: Header) -> Matching:
    """For a file that can be read, the choices are what it was read by. For another, they are the likely ones."""
    chosen = [name or "" for name in header.names] if header.fits else likely_columns(header)
    pairs = {}
    for index, (heading, column) in enumerate(zip(header.headings, chosen, strict=True)):
        if heading or column or index in header.unheaded:
            pairs[heading or f"#{index + 1}"] = column
    for index in header.unheaded:
        pairs.setdefault(f"#{index + 1}", "")
    return Matching(
        pairs=list(pairs.items()),
        columns=list(header.layout.columns),
        is_needed=not header.fits,
        unheaded=tuple(name for name in pairs if name not in header.headings),
    )


def find_matching(content: bytes, layouts: list[Layout], options: ReadOptions) -> Matching | None:
    """There is none for a file that cannot even be opened."""
    with suppress(BadFile):
        matched = [layout.with_options(options) for layout in layouts]
        source, header = find_table(content, matched, options, [])
        if header.headings:
            return matching_of(header.above(source.rows()))
    return None
