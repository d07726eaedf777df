"""Words pydantic's findings as one message that names the design's own keys."""

import difflib
import re
from typing import Any, cast

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from mechcad.errors import DesignError

_WANTED = {
    "float": "a number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "text in quotes",
    "tuple": "a list in [ ]",
    "list": "a list in [ ]",
    "dict": "a table",
    "model": "a table",
    "finite": "a finite number",
}
_BOUNDS = {"gt": "more than", "ge": "at least", "lt": "less than", "le": "at most"}


def design_error(error: ValidationError, data: Any) -> DesignError:
    """One error with a line for each key at fault."""
    findings: dict[str, list[ErrorDetails]] = {}
    for finding in error.errors():
        findings.setdefault(_key(finding, data), []).append(finding)
    # A fault inside a table says more than the same table failing to be something else.
    deepest = [key for key in findings if not any(other.startswith(f"{key}.") for other in findings)]
    first, *others = (DesignError(_problem(findings[key]), key) for key in deepest[:8])
    return DesignError("\n".join([first.problem, *map(str, others)]), first.key)


def _key(finding: ErrorDetails, data: Any) -> str:
    """The dotted key, without the names that pydantic gives to the members of a union."""
    steps, path = [], finding["loc"]
    for k, step in enumerate(path):
        if isinstance(data, dict):
            data = {**{str(key).casefold(): value for key, value in data.items()}, **data}
        if (
            isinstance(data, dict)
            and step in data
            and not (data.get("type") == step and k + 1 < len(path) and path[k - 1] != step)
        ) or (isinstance(data, list | tuple) and isinstance(step, int) and step < len(data)):
            data = data[cast("Any", step)]
        elif not (finding["type"] == "missing" and k + 1 == len(path)):
            continue
        steps.append(str(step))
    cause = finding.get("ctx", {}).get("error")
    return ".".join([*steps, cause.key] if isinstance(cause, DesignError) and cause.key else steps)


def _problem(findings: list[ErrorDetails]) -> str:
    """Several findings for one key are the alternatives that it could have been."""
    wanted, given = [], findings[0]["input"]
    for finding in findings:
        kind, facts = finding["type"], finding.get("ctx", {})
        if "error" in facts:
            cause = facts["error"]
            return cause.problem if isinstance(cause, DesignError) else str(cause)
        if kind == "missing":
            return "is missing"
        if kind in ("too_short", "too_long"):
            bound = f"at least {facts['min_length']}" if kind == "too_short" else f"at most {facts['max_length']}"
            return f"must have {bound} entries, not {facts['actual_length']}"
        if kind == "literal_error":
            wanted.append(str(facts["expected"]).replace("'", '"'))
        elif bound := next((name for name in _BOUNDS if name in facts), ""):
            wanted.append(f"{_BOUNDS[bound]} {facts[bound]:.10g}")
        else:
            wanted.append(_WANTED.get(kind.split("_")[0], finding["msg"].removeprefix("Input should be ").lower()))
    shown = repr(given) if len(repr(given)) <= 60 else f"{repr(given)[:57]}..."
    return f"must be {' or '.join(dict.fromkeys(wanted))}, not {shown}{_hint(given, ' '.join(wanted))}"


def _hint(given: Any, wanted: str) -> str:
    if not isinstance(given, str):
        return ""
    if re.fullmatch(r"[-+]?\d+,\d+", given.strip()):
        return f"; write a decimal point: {given.strip().replace(',', '.')}"
    near = difflib.get_close_matches(given.lower(), re.findall(r'"([^"]+)"', wanted), n=1)
    return f'; did you mean "{near[0]}"?' if near else ""
