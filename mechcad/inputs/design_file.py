"""Reads a design file, and values written as they would be in one.

What has only one meaning is accepted although TOML forbids it: a Windows path, `True`, a no-break space. Any other
slip is refused with its line, and with that line as it should be.
"""

import re
import tomllib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from mechcad.errors import DesignError
from mechcad.inputs.limits import DESIGN_BYTES, NESTING
from mechcad.inputs.text import read_text

_PATH = re.compile(r'(\b(?:file|linkage)"?[ \t]*=[ \t]*")([^"\n]{1,4096})"', re.IGNORECASE)
_WELL_ESCAPED = re.compile(r"(?:[^\\]|\\\\|\\u[0-9a-fA-F]{4})*")
_STRING_OR_COMMENT = r"""("(?:[^"\\\n]|\\.)*"?|'[^'\n]*'?|#.*)"""
_VALUE_END = r"(?=\s*(?:[,}\]#]|$))"

_CURLY = re.compile("[\u201c\u201d\u201e\u00ab\u00bb\u2018\u2019\u201a]")


def _quoted(found: re.Match[str]) -> str:
    return found[0] if _is_toml(f"key = {found[1]}") else f'= "{found[1]}"'


_SLIPS: dict[str, Callable[[str], str]] = {
    "a minus must be a plain hyphen": partial(re.sub, "[\u2212\u2013\u2014]", "-"),
    "a decimal is written with a point, not a comma": partial(re.sub, r"(=\s*[-+]?\d+),(?=\d)", r"\1."),
    "a point needs a digit on each side": partial(re.sub, r"(?<![\w.])(?=\.\d)|(?<=\d\.)(?![\w.])", "0"),
    "a number has no leading zero": partial(re.sub, r"(?<![\w.])0+(?=\d)", ""),
    "lengths are in the design's `units`, and a number has none of its own": partial(
        re.sub, r"(?<=\d)\s*(?:mm|inch|in|°|deg|rpm)(?!\w)", ""
    ),
    "a comment starts with #": partial(re.sub, r"//|^;", "#"),
    "a key is followed by =": partial(re.sub, r"(?<=\w)\s*:\s", " = "),
    "a list stands in square brackets": partial(re.sub, r"=\s*\(([-+\d.\s]+,[^()]*)\)", r"= [\1]"),
    "a table in { } has no comma at its end": partial(re.sub, r",\s*}", " }"),
    "a word or a formula stands in quotes": partial(re.sub, rf"=\s*([^\s\[{{=,][^=,}}#]*?){_VALUE_END}", _quoted),
}
"""Each with what mends it, outside strings and comments."""


def read_design(path: Path) -> dict[str, Any]:
    """The file's tables, named after the file unless they state a name."""
    text = design_text(path)
    try:
        data = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise DesignError(_explained(path.name, text, str(error))) from None
    except RecursionError:
        raise _too_deep(path.name) from None
    except ValueError:
        raise DesignError(f"{path.name} holds a number with thousands of digits") from None
    if _depth(data) > NESTING:
        raise _too_deep(path.name)
    return data if any(key.lower() == "name" for key in data) else {"name": path.stem, **data}


def design_text(path: Path) -> str:
    """The file's text, with its comments and layout, and with what is accepted beyond TOML rewritten as TOML."""
    text = _PATH.sub(_literal_path, read_text(path, most=DESIGN_BYTES))
    if re.search(rf"(?:\.[\w-]{{1,99}}){{{NESTING}}}", text):  # the parser's time grows as the square of a key's depth
        raise _too_deep(path.name)
    try:
        tomllib.loads(text)
    except (ValueError, RecursionError):
        return _outside_strings(text, _forgiven)
    return text


def read_value(text: str) -> Any:
    """A value from the command line: TOML if it is, and otherwise the text itself."""
    try:
        data = tomllib.loads(f"value = {_outside_strings(_PATH.sub(_literal_path, text), _forgiven)}")
    except (ValueError, RecursionError):
        return text.strip()
    return data["value"] if len(data) == 1 and _depth(data) <= NESTING else text.strip()


def _too_deep(name: str) -> DesignError:
    return DesignError(f"{name} has tables or lists nested more than {NESTING} deep")


def _depth(data: Any) -> int:
    depth, level = 0, [data]
    while level := [each for each in level if isinstance(each, dict | list)]:
        depth, level = (
            depth + 1,
            [item for each in level for item in (each.values() if isinstance(each, dict) else each)],
        )
    return depth


def _literal_path(found: re.Match[str]) -> str:
    r"""In "data\table.csv" the \t is no tab."""
    return found[0] if _WELL_ESCAPED.fullmatch(found[2]) else found[1] + found[2].replace("\\", "\\\\") + '"'


def _outside_strings(text: str, change: Callable[[str], str]) -> str:
    parts = re.split(_STRING_OR_COMMENT, text)
    return "".join(part if k % 2 else change(part) for k, part in enumerate(parts))


def _forgiven(code: str) -> str:
    code = re.sub(r"[^\S\n\t]", " ", code).replace("\u200b", "")
    code = re.sub(rf"\b(?:true|false)\b{_VALUE_END}", lambda found: found[0].lower(), code, flags=re.I | re.M)
    # A name in any script may be a key.
    return re.sub(r"(?<![\w-])[\w-]+(?= *=)", lambda found: found[0] if found[0].isascii() else f'"{found[0]}"', code)


def _explained(name: str, text: str, problem: str) -> str:
    lines = text.rstrip().split("\n")
    place = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)$", problem)
    number = min(int(place[1]), len(lines)) if place and place[1] else len(lines)
    line, problem = lines[number - 1].strip()[:300], problem[: place.start() if place else None]
    where, mended = f"{name}, line {number}", _CURLY.sub('"', line)
    reasons = ["quotes must be straight ones, not curly"] * (mended != line)
    for reason, mend in _SLIPS.items():
        if not (reasons and _is_toml(mended)) and (tried := _outside_strings(mended, mend)) != mended:
            mended, reasons = tried, [*reasons, reason]
    if reasons and _is_toml(mended):
        return f"{where}: {', and '.join(reasons)}; write {mended}"
    if "overwrite" in problem or "twice" in problem or "Duplicate" in problem:
        problem = "this is given twice"
    elif line.count("{") > line.count("}"):
        problem = "a table in { } must stay on one line"
    elif "Unclosed array" in problem:
        problem = "a list lacks its closing ], or a comma before this"
    elif "\\" in line:
        problem = "a backslash needs single quotes, as in 'data\\lift.csv'"
    elif reasons:
        problem = reasons[0]
    return f"{where} is not valid TOML: {problem[:1].lower()}{problem[1:]}: {line[:100]}"


def _is_toml(line: str) -> bool:
    """As a line of its own, or of a list, or as the start of one."""
    for text in (line, f"list = [\n{line}\n]", f"{line}\n]", f"list = [\n{line}"):
        try:
            tomllib.loads(text)
        except (ValueError, RecursionError):
            continue
        return True
    return False
