"""The records of an xls workbook, and the texts in them."""

import struct
from collections.abc import Iterator

from refdata.files import limits

_HEADER = struct.Struct("<HH")
_TEXT_HEADER = struct.Struct("<HB")
_BEGIN = 0x0809
_END = 0x000A
_CONTINUE = 0x003C
_WIDE = 1
_PHONETIC = 4
_RICH = 8


def records(stream: bytes, position: int, budget: limits.Budget) -> Iterator[tuple[int, bytes, list[bytes]]]:
    """The type, data and continuations of each record of a sheet or of the workbook, without the charts in it."""
    depth = 0
    code, length = _HEADER.unpack_from(stream, position)
    if code != _BEGIN:
        raise ValueError("No sheet or workbook begins here.")
    check_at = position
    while True:
        kind = code
        depth += (kind == _BEGIN) - (kind == _END)
        if not depth:
            budget.check()
            return
        pieces: list[bytes] = []
        while not pieces or code == _CONTINUE:
            pieces.append(stream[position + 4 : position + 4 + length])
            position += 4 + length
            budget.markup += 2 + length // 32
            if position > check_at:
                budget.check()
                check_at = position + 16_384
            code, length = _HEADER.unpack_from(stream, position)
        if depth == 1:
            yield kind, pieces[0], pieces[1:]


class Texts:
    """Reads one text after another. A text can run on into a continuation, and change its width there."""

    def __init__(self, data: bytes, more: list[bytes], encoding: str | None) -> None:
        self.data = data
        self.position = 0
        self.more = more[::-1]
        #: None from Excel 97 on, where each text says whether it has one byte to a character or two.
        self.encoding = encoding

    def is_at_end(self) -> bool:
        return self.position >= len(self.data) and not self.more

    def read(self, length_bytes: int = 2) -> str:
        if length_bytes == 2 and not self.encoding and (text := self._plain()) is not None:
            return text
        length = self._number(length_bytes)
        if self.encoding:
            return self._take(length).decode(self.encoding)
        if not length and self.is_at_end():
            return ""
        flags = self._number(1)
        runs = self._number(2) if flags & _RICH else 0
        phonetic_bytes = self._number(4) if flags & _PHONETIC else 0
        text = self._characters(length, flags)
        if runs or phonetic_bytes:
            self._take(4 * runs + phonetic_bytes)
        return text

    def _plain(self) -> str | None:
        """Most texts have one byte to a character, no formats, and no continuation."""
        start = self.position + _TEXT_HEADER.size
        if start > len(self.data):
            return None
        length, flags = _TEXT_HEADER.unpack_from(self.data, self.position)
        if flags or start + length > len(self.data):
            return None
        self.position = start + length
        return self.data[start : self.position].decode("latin-1")

    def _characters(self, length: int, flags: int) -> str:
        units = bytearray()
        while True:
            width = 2 if flags & _WIDE else 1
            piece = self.data[self.position : self.position + length * width]
            self.position += len(piece)
            length -= len(piece) // width
            if not (length or units):
                return piece.decode("utf-16-le" if width == 2 else "latin-1")
            units += piece if width == 2 else piece.decode("latin-1").encode("utf-16-le")
            if not length:
                return units.decode("utf-16-le")
            flags = self._number(1)

    def _number(self, size: int) -> int:
        return int.from_bytes(self._take(size), "little")

    def _take(self, size: int) -> bytes:
        taken = self.data[self.position : self.position + size]
        self.position += len(taken)
        if len(taken) == size:
            return taken
        gathered = bytearray(taken)
        while len(gathered) < size:
            self.data = self.more.pop()
            self.position = min(len(self.data), size - len(gathered))
            gathered += self.data[: self.position]
        return bytes(gathered)
