"""The boundary of the region that a mate's tooth sweeps, as seen from the wheel that it meshes with.

That boundary is made of the paths of the tooth's corners and the envelopes of its smooth pieces. By the law of
gearing, a piece touches its envelope wherever its normal passes through the pitch point.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mechcad.gears.form import ToothForm
from mechcad.gears.rolling import RollingPair
from mechcad.gears.teeth.batch import linspace_rows
from mechcad.gears.teeth.flanks import Flanks
from mechcad.gears.teeth.roots import ToothRoots
from mechcad.gears.teeth.tips import ToothTips
from mechcad.geometry.jet import Array, Jet

_MIN_POSES = 48  # along one path
_MAX_POSES = 4 * _MIN_POSES
_POSE_STEP = 0.15  # modules rolled from one pose to the next, as far as those limits allow
_END_MARGIN = 3  # pitches past the ends of the motion, over which the end teeth are still kept clear
_CLEAR_DISTANCE = 1.4  # times the sum of the addenda: teeth whose pitch points are farther apart cannot touch
_DISENGAGEMENT_SAMPLES = 32
_FILLET_NEWTON_STEPS = 2
_MAX_NEWTON_STEP = 0.3  # modules
_FLANK_SAMPLES = 24
_WORKING_CONTACT_ZONE = 0.5  # modules rolled: a contact this near the intended one is that same contact


@dataclass(frozen=True, eq=False)
class MateEnvelope:
    """Some sides of the second wheel's teeth, each of which meshes with a flank of the first wheel at `s`.

    Their paths are points in the first wheel's coordinates, indexed by side, path and pose, with NaN where a path
    does not exist. They are offset by the designed gap between the flanks, so that tip relief keeps the backlash.
    """

    rolling: RollingPair
    form: ToothForm
    s: Array
    roots: ToothRoots
    tips: ToothTips

    def root_paths(self) -> Array:
        """The envelope of each root fillet, and the path of the point at which it meets its involute."""
        backward, forward = self._engagement
        start = self.roots.flank_start
        in_contact = self._to_first_wheel(self._involutes.pitch_point(start)[:, None])[:, 0]
        disengaged = np.where(self._involutes.hand > 0, forward[:, -1], backward[:, -1])
        corner_path = self._corner_path(self._involutes(start), linspace_rows(in_contact, disengaged, _MIN_POSES))
        return np.stack([self._fillet_envelope(), corner_path], axis=1)

    def tooth_paths(self) -> Array:
        """The path of each tip corner and the secondary envelope of each flank, before and after the pitch point."""
        corner_paths = [self._corner_path(self.tips.corners, poses) for poses in self._engagement]
        envelopes = [self._secondary_envelope(poses) for poses in self._engagement]
        return np.stack([*corner_paths, *envelopes], axis=1)

    @property
    def _involutes(self) -> Flanks:
        return self.tips.flanks.involutes

    @cached_property
    def _engagement(self) -> tuple[Array, Array]:
        """A row of poses backward from each `s`, and a row forward, as far as the two teeth could touch."""
        first, last = self._disengagement(-1), self._disengagement(1)
        wanted = (last - first).max() / (2 * _POSE_STEP * self.form.module)
        count = int(np.clip(wanted, _MIN_POSES, _MAX_POSES))
        return linspace_rows(self.s, first, count), linspace_rows(self.s, last, count)

    def _disengagement(self, sense: int) -> Array:
        """The pose, backward (-1) or forward (1) from each `s`, by which the two teeth are certainly apart."""
        first, second = self.rolling.first.curve, self.rolling.second.curve
        half_length = min(curve.end - curve.start for curve in (first, second)) / 2
        rolled = sense * np.geomspace(self.form.module, half_length, _DISENGAGEMENT_SAMPLES)
        mate_points = self._carry(self.s[:, None] + rolled, second(self.s)[:, None])
        clear_distance = _CLEAR_DISTANCE * sum(wheel.addendum for wheel in self.form.wheels)
        is_near = abs(mate_points - first(self.s)[:, None]) < clear_distance
        first_clear = np.where(is_near.all(axis=1), -1, is_near.argmin(axis=1))
        return self._clip_to_motion(self.s + rolled[first_clear])

    def _to_first_wheel(self, s: Array) -> Array:
        """Converts rows of the second wheel's own `s`, which may be whole turns away from that of the meeting."""
        whole_turns = self.s - self._involutes.hand * self.form.backlash / 2 - self._involutes.s
        return np.asarray(s + whole_turns[:, None])

    def _clip_to_motion(self, s: Array) -> Array:
        first, last = self.rolling.ends or (-np.inf, np.inf)
        margin = _END_MARGIN * self.form.pitch
        return np.clip(s, first - margin, last + margin)

    def _carry(self, s: Array, points: Array) -> Array:
        return self.rolling.carry(self._clip_to_motion(s), points)

    def _offset_by_gap(self, profile: Jet) -> Array:
        """Moves points out of the tooth by the flank gap. The profile's parameter must rise toward the tip."""
        outward = -profile.d(1) / abs(profile.d(1)) * self._involutes.inward_turn[:, None]
        return np.asarray(profile.value + outward * self.form.flank_gap)

    def _fillet_envelope(self) -> Array:
        """For points down each fillet, finds the pose at which the pitch point is on the normal.

        A rack's pose is the initial guess, and is exact for a trochoid. Damped Newton steps correct it for an arc.
        `bracketed_newton` does not suit, because no bracket is known.
        """
        profiles = self.roots.profiles[:, None]
        fillets = profiles.fillets
        top_slope = np.minimum(self.roots.profile_end, self.roots.profiles.fillets.end_slope)
        slopes = linspace_rows(top_slope, np.zeros_like(top_slope), _MIN_POSES)
        points = fillets.jet(slopes, 1)
        rolled_at_junction = profiles.flanks.pitch_point(profiles.junction) - fillets.s
        s = fillets.s + rolled_at_junction * np.tan(slopes) / np.tan(fillets.end_slope)
        max_step = _MAX_NEWTON_STEP * self.form.module
        for _ in range(_FILLET_NEWTON_STEPS):
            off_normal = ((self.rolling.second.curve.jet(s, 1) - points.value) * points.d(1).conj()).real
            s = s - np.clip(off_normal.value / off_normal.d(1), -max_step, max_step)
        return self._carry(self._to_first_wheel(s), self._offset_by_gap(points))

    def _corner_path(self, corners: Array, poses: Array) -> Array:
        """The path of a corner of each side. It is offset along its normal, which passes through the pitch point."""
        poses = self._clip_to_motion(poses)
        from_pitch_point = corners[:, None] - self.rolling.second.curve(poses)
        outward = self._involutes.outward_normal(np.zeros_like(self.s))
        sense = np.sign((from_pitch_point * outward.conj()[:, None]).real)
        normal = from_pitch_point / abs(from_pitch_point) * sense
        return self._carry(poses, corners[:, None] + normal * self.form.flank_gap)

    def _secondary_envelope(self, poses: Array) -> Array:
        """The envelope of each flank away from its working contact.

        A wavy pitch curve can cross a flank's normal a second time, and the flank then cuts a second envelope. At
        each pose, this takes the highest such point, interpolated between samples along the flank.
        """
        flanks = self.tips.flanks[:, None]
        actions = linspace_rows(self.roots.flank_start, self.tips.action, _FLANK_SAMPLES)
        samples = flanks.jet(actions, 1)

        # These are indexed by side, pose and sample.
        to_pitch_point = self.rolling.second.curve(poses)[..., None] - samples.value[:, None]
        off_normal = (to_pitch_point * samples.d(1).conj()[:, None]).real
        working_poses = self._to_first_wheel(flanks.involutes.pitch_point(actions))
        is_working = abs(poses[..., None] - working_poses[:, None]) < _WORKING_CONTACT_ZONE * self.form.module
        changes_sign = np.diff(off_normal > 0) & ~is_working[..., 1:]

        action_step = (actions[:, 1] - actions[:, 0])[:, None]
        contact_actions = actions[:, :1] + action_step * _interpolate_last_root(off_normal, changes_sign)
        envelope = self._carry(poses, self._offset_by_gap(flanks.jet(contact_actions, 1)))
        return np.where(changes_sign.any(axis=-1), envelope, np.nan)


def _interpolate_last_root(values: Array, changes_sign: Array) -> Array:
    """The fractional index, along the last axis, of the root in the last interval that `changes_sign` marks."""
    interval = changes_sign.shape[-1] - 1 - changes_sign[..., ::-1].argmax(axis=-1, keepdims=True)
    before = np.take_along_axis(values, interval, axis=-1)
    after = np.take_along_axis(values, interval + 1, axis=-1)
    fraction = np.clip(np.nan_to_num(before / (before - after)), 0, 1)
    return np.asarray((interval + fraction)[..., 0])
