"""Reads a text file in whatever encoding and with whatever line ends it was saved."""

import codecs
import re
from pathlib import Path

from mechcad.errors import DesignError
from mechcad.inputs.limits import FILE_BYTES

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1251", "cp932", "gb18030", "cp949", "big5", "cp1253", "cp1255", "cp1256", "cp874", "cp866", "koi8_r"]
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19]")


def read_bytes(path: Path, key: str = "", most: int = FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(min(path.stat().st_size or most, most) + 1)
    except OSError as error:
        raise DesignError(f"cannot read {path}: {error.strerror}", key) from None
    if len(data) > most:
        raise DesignError(f"{path.name} is larger than the limit of {most // 10**6} MB", key)
    return data


def read_text(path: Path, key: str = "", most: int = FILE_BYTES) -> str:
    return decoded(read_bytes(path, key, most), path.name, key)


def decoded(data: bytes, name: str, key: str = "") -> str:
    """The text, with a line feed for every line end and without byte-order marks or a Markdown fence."""
    text = data.decode(_encoding(data), "replace").replace("\ufeff", "").rstrip("\x00\x1a")
    if len(_CONTROLS.findall(text[:10_000])) > 2 or "\x00" in text:
        raise DesignError(f"{name} is not a text file; save it as plain text", key)
    text = re.sub(r"\r\r?\n|[\r\x85\u2028\u2029]", "\n", text)
    return re.sub(r"(?m)^```\w*$", "", text) if text.startswith("```") else text


def _encoding(data: bytes) -> str:
    if marked := next((name for mark, name in _MARKS.items() if data.startswith(mark)), None):
        return marked
    start = data[:4096].rstrip(b"\x00")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    text = data.decode("utf-8", "replace")
    # Text in a code page hardly ever passes for UTF-8, so a few bad bytes among good letters are only strays.
    wrong = text.count("\ufffd")
    return _code_page(data) if wrong and len(re.findall(r"[^\x00-\x7f\ufffd]", text)) < 2 * wrong else "utf-8"


def _code_page(data: bytes) -> str:
    """A guess, on which only words depend: digits and separators are the same in every code page."""
    words = b" ".join([word for word in re.findall(rb"[A-Za-z\x80-\xff]+", data[:100_000]) if not word.isascii()])
    # In Latin script the odd accent stands among plain letters; other scripts have whole words of high bytes.
    if not re.search(rb"[\x80-\xff]{3}", words):
        return "cp1252"
    from charset_normalizer import from_bytes

    lines = b"\n".join(line for line in data[:100_000].splitlines() if not line.isascii())
    readings = from_bytes(lines, cp_isolation=_CODE_PAGES)
    if (best := readings.best()) is None:
        return "cp1252"
    tied = [each.encoding for each in readings if each.chaos <= best.chaos and each.coherence >= best.coherence]
    return min(tied, key=_CODE_PAGES.index, default=best.encoding)
