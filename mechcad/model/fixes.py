"""Tries the fixes that solvers propose, so that a user is offered only values that have been built."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from mechcad.errors import MechcadError
from mechcad.model.check import Check, failures

Fix = Mapping[str, Any]

_MAX_STEPS = 3  # fixes that may be laid one on another, when each cures only some of the failures


class FixTrials:
    """Builds a design with changes, once for each set of them. `build` takes the changes, and gives the checks.

    If it is not `enabled` it builds nothing, and so confirms no fix.
    """

    def __init__(self, build: Callable[[Fix], Sequence[Check]], *, enabled: bool = True) -> None:
        self._enabled = enabled
        self._build = build
        self._tried: list[tuple[Fix, list[Check] | None]] = []

    def confirmed(self, checks: Sequence[Check]) -> list[Check]:
        """The checks, with only those fixes that work. A warning's is dropped, so a design that passes tries none."""
        failed = {check.name for check in failures(checks)}
        return [replace(check, fix=self._for_check(check, failed)) if check.fix else check for check in checks]

    def complete(self, fix: Fix) -> dict[str, Any]:
        """The fix, with those of the checks that still fail after it, if no check then fails. Otherwise it is empty."""
        changes = dict(fix)
        for _ in range(_MAX_STEPS):
            remaining = self._failures(changes)
            if remaining is None:
                break
            if not remaining:
                return changes
            changes = changes | next((dict(check.fix) for check in remaining if check.fix), {})
        return {}

    def _for_check(self, check: Check, failed: set[str]) -> dict[str, Any]:
        """A fix that cures the whole design is best. One that cures this check and breaks no other will do."""
        if check.status != "fail":
            return {}
        if whole := self.complete(check.fix):
            return whole
        remaining = self._failures(check.fix)
        helps = remaining is not None and {each.name for each in remaining} <= failed - {check.name}
        return dict(check.fix) if helps else {}

    def _failures(self, changes: Fix) -> list[Check] | None:
        """The checks that fail with these changes. It is None if the design is refused, or if nothing was built."""
        if not changes or not self._enabled:
            return None
        for earlier, found in self._tried:
            if earlier == changes:
                return found
        try:
            found = failures(self._build(changes))
        except MechcadError:
            found = None
        self._tried.append((changes, found))
        return found
