"""Where everything in a linkage is."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from mechcad.geometry.jet import Array, Jet


@dataclass(frozen=True, eq=False)
class Configuration:
    """At many inputs, with derivatives along the input.

    `points` has every joint, `turns` the unit vector along each link's x axis, and `slides` each track's parameter.
    """

    points: Mapping[str, Jet]
    turns: Mapping[str, Jet]
    slides: Sequence[Jet]


Configurations = Callable[[Array, int], Configuration]
"""Takes inputs of any shape, in radians or millimetres, and an order."""
