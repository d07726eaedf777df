"""The mechanism that draws a trident.

A lever about O pushes a carriage at A along one line, and a square at B along another. The pen is where the
carriage's upright slot crosses the square's. In the classical mechanism both pins are on one arm of the lever, the
lines are square to each other, and each slot passes through its pin.

On part of a trident those pins would meet each other, or the pen. But an arm can be turned about O together with its
line, and both stretched, by a factor 1 + ik. That moves A a fixed distance sideways of the upright slot, and B along
the square's slot, so the pen stays where it was.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product

import numpy as np

from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array
from mechcad.kit.sizes import KitStock
from mechcad.linkages.chain import GROUND
from mechcad.synthesis.exact.curves import Trident
from mechcad.synthesis.exact.drafting import DRAWN, along, survey, swing
from mechcad.synthesis.layout import SlidingJoint, TracerLayout, sizes_of, stock_for

_LEANS = (0, 0.5, -0.5, 1, -1, 2, -2, 3.5, -3.5)
_OFFERED = 10


def tridents(curve: Trident, piece: Curve, stated: KitStock) -> list[TracerLayout]:
    """The classical mechanism, and then others whose pins keep well apart, the most compact first."""
    classical, *others = (
        _TridentLinkage(curve, piece, stated, 1 + 1j * h, 1 + 1j * g) for h, g in product(_LEANS, repeat=2)
    )
    others.sort(key=lambda each: (-each.room, abs(each.first_arm) * curve.a + abs(each.second_arm * curve.b)))
    return [each.layout() for each in (classical, *others[:_OFFERED])]


@dataclass(frozen=True, eq=False)
class _TridentLinkage:
    """`first_arm` and `second_arm` are the factors of the arms that push A and B."""

    curve: Trident
    piece: Curve
    stated: KitStock
    first_arm: complex
    second_arm: complex

    @cached_property
    def stock(self) -> KitStock:
        return stock_for(self.stated, min(self.curve.a, abs(self.curve.b * self.second_arm)))

    @cached_property
    def lever(self) -> Array:
        """From O to where the classical A would be."""
        return np.asarray(self.curve.axes.first * (survey(self.piece) - 1j * self.curve.a))

    @cached_property
    def paths(self) -> dict[str, Array]:
        """Of each joint over the survey. A2 and B2 keep the carriage and the square from turning."""
        curve, x, base = self.curve, survey(self.piece), 2.5 * sizes_of(self.stock).width
        pivot = np.full(len(x), curve.axes.point(curve.b - curve.a * curve.slope, 0))
        first, second = self.lever * self.first_arm, self.lever * self.second_arm * -curve.b / x
        return {
            "O": pivot,
            "A": pivot + first,
            "A2": pivot + first + np.sign(x) * base * curve.axes.first * self.first_arm / abs(self.first_arm),
            "B": pivot + second,
            "B2": pivot + second * (1 + base / abs(second)),
            "pen": self.piece(x),
        }

    @cached_property
    def room(self) -> float:
        """The least distance of a pin from another, or from the pen's slots, as far as more of it would help."""
        paths, gaps = self.paths, [1.1 * sizes_of(self.stock).width]
        gaps += [abs(one - other).min() for one, other in combinations(paths.values(), 2)]
        for origin, way in ((paths["A"], self.curve.axes.second), (paths["B"], 1j * self.lever / abs(self.lever))):
            *pins, pen = ((path - origin) / way for path in paths.values())
            gaps += [abs(pin - np.clip(pin.real, pen.real.min(), pen.real.max()) - 1j * pen.imag).min() for pin in pins]
        return float(min(gaps))

    def layout(self) -> TracerLayout:
        axes, lever, places = (
            self.curve.axes,
            self.lever[DRAWN],
            {name: path[DRAWN] for name, path in self.paths.items()},
        )
        arm = self.lever * self.first_arm
        reach = max((abs(arm) * ((self.paths[joint] - places["O"]) / arm).real).max() for joint in ("A", "B2"))
        return TracerLayout(
            {**places, "handle": along(places["O"], arm[DRAWN])(reach + 1.5 * sizes_of(self.stock).width)},
            {GROUND: ("O",), "lever": ("O", "handle"), "carriage": ("A", "A2"), "square": ("B", "B2")},
            "lever",
            swing(self.lever),
            self.stock,
            (
                *(SlidingJoint(joint, GROUND, axes.first * self.first_arm) for joint in ("A", "A2")),
                SlidingJoint("B", GROUND, axes.second * self.second_arm),
                SlidingJoint("A", "lever", lever * self.first_arm),
                *(SlidingJoint(joint, "lever", lever * self.second_arm) for joint in ("B", "B2")),
                SlidingJoint("pen", "carriage", axes.second),
                SlidingJoint("pen", "square", 1j * lever),
            ),
        )
