"""Lays out the mechanism that draws Newton's trident.

A lever about O pushes a carriage at A along one line, and a square at B along another. The pen is where the
carriage's slot, which is parallel to the asymptote, crosses the square's. In the classical mechanism both pins are on
one arm of the lever, the lines are perpendicular, and each slot passes through its pin.

On part of a trident those pins would meet each other, or the pen. But an arm can be turned about O together with its
line, and both stretched, by a factor 1 + ik. That moves A a fixed distance to the side of the carriage's slot, and B
along the square's slot, so the pen stays where it was.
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
from mechcad.synthesis.exact.mechanisms import (
    MIDDLE,
    PIN_PAIR_SPACING,
    place_handle,
    sample_swing,
    slide_joints,
    swing_angles,
)
from mechcad.synthesis.layout import SlidingJoint, TracerLayout, kit_sizes, size_stock

_ARM_SLOPES = (0, 0.5, -0.5, 1, -1, 2, -2, 3.5, -3.5)  # the values of k that are tried for each arm
_MAX_ALTERNATIVES = 10  # each may cost the building of a kit
_AMPLE_CLEARANCE = 1.1  # link widths; more than this between pins does not help


def lay_out_tridents(curve: Trident, piece: Curve, stated: KitStock) -> list[TracerLayout]:
    """The classical mechanism, and then others whose pins keep well apart, the most compact first."""
    classical, *alternatives = (
        _TridentLinkage(curve, piece, stated, 1 + 1j * slope_a, 1 + 1j * slope_b)
        for slope_a, slope_b in product(_ARM_SLOPES, repeat=2)
    )
    alternatives.sort(key=lambda linkage: (-linkage.clearance, linkage.size))
    return [linkage.layout() for linkage in (classical, *alternatives[:_MAX_ALTERNATIVES])]


@dataclass(frozen=True, eq=False)
class _TridentLinkage:
    """`arm_a` and `arm_b` are the factors 1 + ik of the arms that push A and B."""

    curve: Trident
    piece: Curve
    stated: KitStock
    arm_a: complex
    arm_b: complex

    @property
    def size(self) -> float:
        """The sum of the distances from O to the two guides."""
        return abs(self.arm_a) * self.curve.a + abs(self.arm_b * self.curve.b)

    @cached_property
    def stock(self) -> KitStock:
        return size_stock(self.stated, min(self.curve.a, abs(self.curve.b * self.arm_b)))

    @cached_property
    def width(self) -> float:
        return kit_sizes(self.stock).width

    @cached_property
    def lever(self) -> Array:
        """The vector from O to where the classical A would be, at each sample of the swing."""
        return np.asarray(self.curve.axes.x * (sample_swing(self.piece) - 1j * self.curve.a))

    @cached_property
    def paths(self) -> dict[str, Array]:
        """The path of each joint over the swing. A2 and B2 keep the carriage and the square from turning."""
        curve = self.curve
        x = sample_swing(self.piece)
        spacing = PIN_PAIR_SPACING * self.width
        pivot = np.full(len(x), curve.axes.point(curve.b - curve.a * curve.slope, 0))
        to_a = self.lever * self.arm_a
        to_b = self.lever * self.arm_b * -curve.b / x
        return {
            "O": pivot,
            "A": pivot + to_a,
            "A2": pivot + to_a + np.sign(x) * spacing * curve.axes.x * self.arm_a / abs(self.arm_a),
            "B": pivot + to_b,
            "B2": pivot + to_b * (1 + spacing / abs(to_b)),
            "pen": self.piece(x),
        }

    @cached_property
    def clearance(self) -> float:
        """The minimum distance of a pin from another or from the pen's two slots, up to what is ample."""
        paths = self.paths
        return min(
            _AMPLE_CLEARANCE * self.width,
            *(float(abs(one - other).min()) for one, other in combinations(paths.values(), 2)),
            self._slot_clearance(paths["A"], self.curve.axes.y),
            self._slot_clearance(paths["B"], 1j * self.lever / abs(self.lever)),
        )

    def _slot_clearance(self, origin: Array, direction: Array | complex) -> float:
        """The minimum distance of a pin from the pen's slot in a link that has this origin and x axis."""
        local = {joint: (path - origin) / direction for joint, path in self.paths.items()}
        pen = local.pop("pen")
        pins = np.array(list(local.values()))
        nearest_along_slot = np.clip(pins.real, pen.real.min(), pen.real.max())
        return float(abs(pins - nearest_along_slot - 1j * pen.imag).min())

    def layout(self) -> TracerLayout:
        axes = self.curve.axes
        lever = self.lever[MIDDLE]
        joints = {joint: path[MIDDLE] for joint, path in self.paths.items()}
        arm = self.lever * self.arm_a
        along_arm = [abs(arm) * ((self.paths[joint] - joints["O"]) / arm).real for joint in ("A", "B2")]
        joints["handle"] = place_handle(joints["O"], arm[MIDDLE], np.max(along_arm), self.width)
        links = {GROUND: ("O",), "lever": ("O", "handle"), "carriage": ("A", "A2"), "square": ("B", "B2")}
        slots = (
            *slide_joints(("A", "A2"), GROUND, axes.x * self.arm_a),
            SlidingJoint("B", GROUND, axes.y * self.arm_b),
            SlidingJoint("A", "lever", lever * self.arm_a),
            *slide_joints(("B", "B2"), "lever", lever * self.arm_b),
            SlidingJoint("pen", "carriage", axes.y),
            SlidingJoint("pen", "square", 1j * lever),
        )
        return TracerLayout(joints, links, "lever", swing_angles(self.lever), self.stock, slots)
