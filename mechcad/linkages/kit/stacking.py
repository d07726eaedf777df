"""Puts links on layers. Whether a link may come next depends only on which links lie under it."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from mechcad.linkages.chain import GROUND

_MOST_TRIALS = 5_000
_MOST_IMPROVING = 2_000  # once one stacking is known, the search for a lower one stops after this many


@dataclass(frozen=True)
class Rules:
    """For each link: those that cannot share its layer, those that must lie under it, and the pins it would hit.

    A pin is given by the plates that it joins, and a link that would hit it cannot lie between them.
    """

    apart: Mapping[str, Collection[str]]
    above: Mapping[str, Collection[str]]
    hits: Mapping[str, Sequence[frozenset[str]]]


@dataclass(frozen=True)
class Stacking:
    """The links of each layer, upward from the ground. If it is not `sound`, it breaks a rule as high up as can be."""

    layers: tuple[frozenset[str], ...]
    sound: bool


def stack(rules: Rules) -> Stacking:
    """With the fewest layers that a bounded search finds."""
    search = _LayerSearch(rules)
    search.extend(frozenset([GROUND]), ())
    if search.best:
        return Stacking(search.best, sound=True)
    left = [link for link in rules.apart if not any(link in layer for layer in search.furthest)]
    return Stacking((*search.furthest, *(frozenset([link]) for link in left)), sound=False)


@dataclass
class _LayerSearch:
    rules: Rules
    best: tuple[frozenset[str], ...] = ()
    furthest: tuple[frozenset[str], ...] = ()
    trials: int = _MOST_TRIALS
    hopeless: set[frozenset[str]] = field(default_factory=set)
    seen: dict[tuple[frozenset[str], ...], int] = field(default_factory=dict)

    def extend(self, placed: frozenset[str], layers: tuple[frozenset[str], ...]) -> None:
        state = (placed, *layers[-1:])
        if placed in self.hopeless or len(layers) >= min(len(self.best) or 1e9, self.seen.get(state, 1e9)):
            return
        self.seen[state], self.trials = len(layers), self.trials - 1
        if len(placed) > len(self.rules.apart):
            self.best, self.trials = layers, min(self.trials, _MOST_IMPROVING)
            return
        if len(placed) - 1 > sum(map(len, self.furthest)):
            self.furthest = layers
        options = [(link, self._added(link, layers)) for link in self.rules.apart if self._may_follow(link, placed)]
        harmless = {link for link, _ in options if self._is_harmless(link, placed)}
        for link, more in sorted(options, key=lambda option: (len(option[1]), option[0] not in harmless)):
            if self.trials > 0:
                self.extend(placed | {link}, more)
            if link in harmless and not self.best:
                break
        if not self.best:
            self.hopeless.add(placed)

    def _may_follow(self, link: str, placed: frozenset[str]) -> bool:
        if link in placed or not placed.issuperset(self.rules.above[link]):
            return False
        return all(pin <= placed or pin.isdisjoint(placed) for pin in self.rules.hits[link])

    def _is_harmless(self, link: str, placed: frozenset[str]) -> bool:
        """Whether it starts no pin that a later link would hit. If no stacking goes on with it, none goes on at all."""
        pins = (pin for other, hit in self.rules.hits.items() if other not in placed for pin in hit)
        return not any(link in pin and pin.isdisjoint(placed) for pin in pins)

    def _added(self, link: str, layers: tuple[frozenset[str], ...]) -> tuple[frozenset[str], ...]:
        if layers and layers[-1].isdisjoint(self.rules.apart[link]):
            return (*layers[:-1], layers[-1] | {link})
        return (*layers, frozenset([link]))
