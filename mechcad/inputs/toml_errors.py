"""Explains why a design file is not valid TOML, and gives the faulty line as it should be."""

import re
import tomllib
from collections.abc import Callable
from functools import partial

VALUE_END = r"(?=\s*(?:[,}\]#]|$))"
"""A pattern that looks ahead to the end of a value."""

_STRING_OR_COMMENT = r"""("(?:[^"\\\n]|\\.)*"?|'[^'\n]*'?|#.*)"""
_CURLY_QUOTE = re.compile("[\u201c\u201d\u201e\u00ab\u00bb\u2018\u2019\u201a]")
_LOCATION = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)$")


def _quote_value(found: re.Match[str]) -> str:
    return found[0] if _is_toml(f"key = {found[1]}") else f'= "{found[1]}"'


_CORRECTIONS: dict[str, Callable[[str], str]] = {
    "a minus must be a plain hyphen": partial(re.sub, "[\u2212\u2013\u2014]", "-"),
    "a decimal is written with a point, not a comma": partial(re.sub, r"(=\s*[-+]?\d+),(?=\d)", r"\1."),
    "a decimal point needs a digit on each side": partial(re.sub, r"(?<![\w.])(?=\.\d)|(?<=\d\.)(?![\w.])", "0"),
    "a number has no leading zero": partial(re.sub, r"(?<![\w.])0+(?=\d)", ""),
    "a number takes no unit, since lengths are in the design's `units`": partial(
        re.sub, r"(?<=\d)\s*(?:mm|inch|in|°|deg|rpm)(?!\w)", ""
    ),
    "a comment starts with #": partial(re.sub, r"//|^;", "#"),
    "a key is followed by =": partial(re.sub, r"(?<=\w)\s*:\s", " = "),
    "a list goes in square brackets": partial(re.sub, r"=\s*\(([-+\d.\s]+,[^()]*)\)", r"= [\1]"),
    "a table in { } has no comma at its end": partial(re.sub, r",\s*}", " }"),
    "a word or a formula goes in quotes": partial(re.sub, rf"=\s*([^\s\[{{=,][^=,}}#]*?){VALUE_END}", _quote_value),
}
"""Each rule that is often broken, with the function that corrects a line outside its strings and comments."""


def apply_outside_strings(text: str, change: Callable[[str], str]) -> str:
    """The text with a change made everywhere but in its strings and comments."""
    pieces = re.split(_STRING_OR_COMMENT, text)
    return "".join(piece if k % 2 else change(piece) for k, piece in enumerate(pieces))


def explain_toml_error(name: str, text: str, error: tomllib.TOMLDecodeError) -> str:
    """The message for a file of this name and text, which tomllib refused."""
    lines = text.rstrip().split("\n")
    # Before Python 3.14, tomllib gives the line and the cause only in its message.
    location = _LOCATION.search(str(error))
    number = min(int(location[1]), len(lines)) if location and location[1] else len(lines)
    line = lines[number - 1].strip()[:300]
    where = f"{name}, line {number}"
    corrected, broken_rules = _correct_line(line)
    if broken_rules and _is_toml(corrected):
        return f"{where}: {', and '.join(broken_rules)}; write {corrected}"
    problem = _reword_problem(_LOCATION.sub("", str(error)), line, broken_rules)
    return f"{where} is not valid TOML: {problem}: {line[:100]}"


def _correct_line(line: str) -> tuple[str, list[str]]:
    """The line after corrections, which stop as soon as it is valid, and the rules that it broke."""
    corrected = _CURLY_QUOTE.sub('"', line)
    broken_rules = [] if corrected == line else ["quotes must be straight ones, not curly"]
    for rule, correct in _CORRECTIONS.items():
        if broken_rules and _is_toml(corrected):
            break
        changed = apply_outside_strings(corrected, correct)
        if changed != corrected:
            corrected = changed
            broken_rules.append(rule)
    return corrected, broken_rules


def _reword_problem(problem: str, line: str, broken_rules: list[str]) -> str:
    """Puts tomllib's description of a fault in the terms of a design file."""
    if "overwrite" in problem or "twice" in problem or "Duplicate" in problem:
        return "this is given twice"
    if line.count("{") > line.count("}"):
        return "a table in { } must stay on one line"
    if "Unclosed array" in problem:
        return "a list lacks its closing ], or a comma before this"
    if "\\" in line:
        return "a backslash needs single quotes, as in 'data\\lift.csv'"
    if broken_rules:
        return broken_rules[0]
    return problem[:1].lower() + problem[1:]


def _is_toml(line: str) -> bool:
    """Whether a line is valid by itself, inside a list, as the start of a list or as its end."""
    for text in (line, f"list = [\n{line}\n]", f"{line}\n]", f"list = [\n{line}"):
        try:
            tomllib.loads(text)
        except (ValueError, RecursionError):
            continue
        return True
    return False
