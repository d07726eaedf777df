"""Users' names as file names that are safe on every system."""

import re

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def file_name(name: str) -> str:
    """One step of a path, which cannot leave its folder. Letters of any script are kept."""
    safe = re.sub(r'[<>:"/\\|?*\x00-\x1f\x7f]', "_", name).encode(errors="replace")[:150].decode(errors="ignore")
    safe = safe.replace("?", "_").strip(" .") or "_"
    return f"_{safe}" if _RESERVED.match(safe) else safe
