"""A design's tables as the text of a design file."""

import re
from collections.abc import Mapping
from typing import Any

_SHORT_LIST = re.compile(r'\[\n((?: +(?:[-+.\w]+|"[\w-]*"),\n)+) *\]')


def toml_text(tables: Mapping[str, Any]) -> str:
    """With each point, or other innermost list of numbers or names, on one line."""
    import tomli_w

    return _SHORT_LIST.sub(lambda found: f"[{' '.join(found[1].split()).rstrip(',')}]", tomli_w.dumps(tables))
