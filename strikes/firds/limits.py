"""How large FIRDS files may be. A real one has up to 500,000 records, in 15 MB packed and 470 MB unpacked."""

from refdata.files.limits import MEGABYTE

#: The XML files that are read together.
FILES = 100
#: Of one zip, which is held in memory as it is.
PACKED_BYTES = 100 * MEGABYTE
#: Of one XML file, as they are read. What its zip states counts for nothing.
UNPACKED_BYTES = 2000 * MEGABYTE
#: Of one XML file.
RECORDS = 2_000_000
#: Of one record, and so of any text, tag or comment. The header is held to the same.
RECORD_BYTES = MEGABYTE
#: Of the elements that are open at the end of a piece. A real file has 13 levels.
DEPTH = 100
#: Different names of elements, attributes and namespaces. The parser keeps each.
NAMES = 2000
#: With its namespace. A tag's declarations of namespaces are held to the same.
NAME_LENGTH = 1000
#: The records of our products, over all files.
KEPT = 500_000
#: The codes that the account remembers for one reason to skip.
CODES = 10_000
