"""A package, because some dependencies install one named `tests` that would otherwise hide this one."""
