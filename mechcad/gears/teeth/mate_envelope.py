"""The bounds of the space that a mate's tooth sweeps, as seen from the wheel that it meshes with."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mechcad.gears.form import ToothForm
from mechcad.gears.rolling import RollingPair
from mechcad.gears.teeth.batch import spread
from mechcad.gears.teeth.roots import Roots
from mechcad.gears.teeth.tips import Tips
from mechcad.geometry.jet import Array, Jet

_STEPS = 48
_STRIDE = 0.15  # modules rolled in a step
_BEYOND = 3  # pitches past the ends of the motion


@dataclass(frozen=True, eq=False)
class MateEnvelope:
    """The second wheel's sides, in `roots` and `tips`, each meeting a flank of the first at `s`.

    Its bounds are points by side, path and step, with NaN for none. They are widened by the designed gap.
    """

    rolling: RollingPair
    form: ToothForm
    s: Array
    roots: Roots
    tips: Tips

    def of_roots(self) -> Array:
        """The envelope of each fillet, and the path of the shoulder above it."""
        flanks = self.tips.sides.flanks
        last = np.where(flanks.hand > 0, self._poses[1][:, -1], self._poses[-1][:, -1])
        parting = spread(self._rolled(flanks.rolled(self.roots.start))[:, 0], last, _STEPS)
        return np.stack([self._fillet_envelope(), self._trail(flanks(self.roots.start), parting)], axis=1)

    def of_teeth(self) -> Array:
        """The path of each tip's corner, before and after the pitch point, and the flank's further envelopes."""
        corners = [self._trail(self.tips.corners, s) for s in self._poses.values()]
        return np.stack(corners + [self._second_envelope(s) for s in self._poses.values()], axis=1)

    @cached_property
    def _poses(self) -> dict[int, Array]:
        """Backward (-1) and forward (1) from each meeting, until the two teeth are surely apart."""
        rolling, form = self.rolling, self.form
        ours, theirs = (pitch.curve(self.s)[:, None] for pitch in (rolling.first, rolling.second))
        longest = min(pitch.curve.end - pitch.curve.start for pitch in (rolling.first, rolling.second)) / 2
        clear, reaches = 1.4 * sum(wheel.addendum for wheel in form.wheels), np.geomspace(form.module, longest, 32)
        lasts = {}
        for way in (-1, 1):
            near = abs(self._carried(self.s[:, None] + way * reaches, theirs) - ours) < clear
            lasts[way] = self._near_ends(self.s + way * reaches[np.where(near.all(axis=1), -1, near.argmin(axis=1))])
        steps = int(np.clip((lasts[1] - lasts[-1]).max() / (2 * _STRIDE * form.module), _STEPS, 4 * _STEPS))
        return {way: spread(self.s, last, steps) for way, last in lasts.items()}

    def _rolled(self, s: Array) -> Array:
        """From the mate's own `s`, which may be whole laps away, as rows."""
        flanks = self.tips.sides.flanks
        laps = self.s - flanks.hand * self.form.backlash / 2 - flanks.s
        return np.asarray(s.reshape(len(laps), -1) + laps[:, None])

    def _near_ends(self, s: Array) -> Array:
        first, last = self.rolling.ends or (-np.inf, np.inf)
        return np.clip(s, first - _BEYOND * self.form.pitch, last + _BEYOND * self.form.pitch)

    def _carried(self, s: Array, points: Array) -> Array:
        return self.rolling.carry(self._near_ends(s), points)

    def _widened(self, side: Jet) -> Array:
        """From a jet that runs toward the tip."""
        outward = -side.d(1) / abs(side.d(1)) * self.tips.sides.flanks.inward[:, None]
        return np.asarray(side.value + outward * self.form.flank_gap)

    def _fillet_envelope(self) -> Array:
        """A fillet touches its envelope when the pitch point is on its normal. The first guess is a rack's."""
        feet = self.roots.feet[:, None]
        slope = spread(np.minimum(self.roots.top, self.roots.feet.fillets.end), 0 * self.s, _STEPS)
        series, middle = feet.fillets.jet(slope, 1), feet.fillets.s
        s = middle + (feet.flanks.rolled(feet.junction) - middle) * np.tan(slope) / np.tan(feet.fillets.end)
        for _ in range(2):
            miss = ((self.rolling.second.curve.jet(s, 1) - series.value) * series.d(1).conj()).real
            s = s - np.clip(miss.value / miss.d(1), -0.3 * self.form.module, 0.3 * self.form.module)
        return self._carried(self._rolled(s), self._widened(series))

    def _trail(self, corner: Array, s: Array) -> Array:
        """The path of a corner. Its normal passes through the pitch point."""
        s = self._near_ends(s)
        flanks, normal = self.tips.sides.flanks, corner[:, None] - self.rolling.second.curve(s)
        outward = -flanks.rising(0 * self.s) * flanks.inward
        normal = normal / abs(normal) * np.sign((normal * outward.conj()[:, None]).real)
        return self._carried(s, corner[:, None] + normal * self.form.flank_gap)

    def _second_envelope(self, s: Array) -> Array:
        """A flank touches an envelope whenever the pitch point is on its normal, as on a wavy curve it is again."""
        sides, action = self.tips.sides[:, None], spread(self.roots.start, self.tips.action, 24)
        series, step = sides.jet(action, 1), (action[:, 1] - action[:, 0])[:, None]
        reach = self.rolling.second.curve(s)[..., None] - series.value[:, None]
        misses = (reach * series.d(1).conj()[:, None]).real
        first_time = abs(s[..., None] - self._rolled(sides.flanks.rolled(action))[:, None]) < 0.5 * self.form.module
        crosses = np.diff(misses > 0) & ~first_time[..., 1:]
        index = crosses.shape[-1] - 1 - crosses[..., ::-1].argmax(axis=-1, keepdims=True)
        before, after = (np.take_along_axis(misses, index + k, axis=-1)[..., 0] for k in (0, 1))
        found = action[:, :1] + step * (index[..., 0] + np.clip(np.nan_to_num(before / (before - after)), 0, 1))
        return np.where(crosses.any(axis=-1), self._carried(s, self._widened(sides.jet(found, 1))), np.nan)
