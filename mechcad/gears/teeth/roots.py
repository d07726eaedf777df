"""The root fillets between flanks and bottom lands, and the undercut where a root trochoid cuts into its flank."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from mechcad.gears.form import ToothForm, ToothProportions
from mechcad.gears.rolling import PitchCurve
from mechcad.gears.teeth.batch import CurveBatch, RowBatch, linspace_rows
from mechcad.gears.teeth.flanks import Flanks, RelievedFlanks
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.search import bracketed_newton

# A tooth space on a concave pitch curve narrows quickly. Until its two fillets fit, they go through these stages: the
# radius shrinks to a fraction of its size, and the bottom land rises by some modules. The mate's tooth narrows in the
# same way, and is cut off before it could touch the raised land.
_RADIUS_FRACTIONS = np.array([1.0, 0.85, 0.7, 0.55, 0.4, 0.3, 0.2, 0.1, *[0.05] * 40])
_LAND_RISES = np.append(np.zeros(5), 0.03 * np.arange(1, len(_RADIUS_FRACTIONS) - 4))
_LAST_STAGE = len(_RADIUS_FRACTIONS) - 1

_ROUNDING = 1e-9  # mm; curves that overlap by less than this only touch
_DEPTH_TOLERANCE = 1e-6  # mm; the accuracy of a height from `PitchCurve.locate`
_VALIDITY_SAMPLES = 33  # along a trochoid
_ARC_CUSP_MARGIN = 0.98  # an arc meets its flank within this fraction of the action of the cusp
_ARC_NEWTON_STEPS = 6  # convergence is quadratic, so these reach rounding error
_STUB_CUSP_MARGIN = 0.999  # keeps a projection off the cusp that ends a root profile, where it has no tangent
_INITIAL_CROSSING = 0.95  # as a fraction of a fillet's slope: an undercut fillet meets its flank near its own end
_MIN_SEARCH_HEIGHT = 0.5  # modules above the pitch curve, up to which the end of an undercut is looked for


@dataclass(frozen=True, eq=False)
class RootFillets(CurveBatch):
    """The curves that are cut by a circle whose centre passes `depth` below the pitch curve at `s`.

    If `is_trochoid`, the circle is the rack's rounded tip, and its envelope is the root trochoid. Otherwise it stands
    still, and leaves a circular arc. The parameter is the fillet's slope against the pitch curve, from 0 on the
    bottom land to `end_slope` at the flank.
    """

    pitch: PitchCurve
    hand: Array
    s: Array
    depth: Array
    radius: Array
    end_slope: Array
    is_trochoid: Array

    @property
    def land_height(self) -> Array:
        """The height of the bottom land above the pitch curve, which is normally negative."""
        return np.asarray(-self.depth - self.radius)

    def at(self, parameter: Jet) -> Jet:
        # The normal passes through the pitch point, which has therefore rolled on by the depth times tan(slope).
        turn = parameter.cis()
        rolled = turn.imag / turn.real * (self.hand * self._rolling_depth)
        along = -rolled - turn.imag * (self.hand * self.radius)
        height = turn.real * -self.radius - self.depth
        return self.pitch.point(rolled + self.s, along, height)

    def is_valid(self) -> Array:
        """Whether each keeps clear of a cusp and stays above its bottom land. A concave pitch curve spoils both."""
        slopes = linspace_rows(np.zeros_like(self.end_slope), self.end_slope, _VALIDITY_SAMPLES)
        fillets = self[:, None]
        pitch_points = fillets.s + fillets.hand * fillets._rolling_depth * np.tan(slopes)
        # A point's speed along the fillet, per radian of slope, is the radius plus what the rack's turning adds.
        arm = fillets.depth / np.cos(slopes) + fillets.radius
        rolling_speed = fillets._rolling_depth / np.cos(slopes) ** 2
        added_speed = self.pitch.curvature(pitch_points) * arm * rolling_speed
        keeps_half_its_speed = (added_speed > -fillets.radius / 2).all(axis=1)

        last_center = replace(self, radius=np.zeros_like(self.radius))(self.end_slope)
        stays_above_land = self.pitch.locate(last_center, self.s).height > -self.depth - _DEPTH_TOLERANCE
        return np.asarray(keeps_half_its_speed & stays_above_land)

    @property
    def _rolling_depth(self) -> Array:
        """The depth of a circle that rolls with the rack, and 0 for one that stands still."""
        return np.asarray(self.depth * self.is_trochoid)


@dataclass(frozen=True, eq=False)
class RootProfiles(CurveBatch):
    """Root fillets, each continued by its flank from the action `junction`, at which the two are tangent.

    The parameter is the fillet's slope. Past the fillet's end, it grows as the action does.
    """

    fillets: RootFillets
    flanks: Flanks
    junction: Array

    def action(self, parameter: Array) -> Array:
        """The action on the flank. It is the junction's for a parameter on the fillet."""
        return np.asarray(self.junction + np.maximum(parameter - self.fillets.end_slope, 0))

    def at(self, parameter: Jet) -> Jet:
        on_fillet = parameter.value <= self.fillets.end_slope
        if on_fillet.all():
            return self.fillets.at(parameter)
        slope = Jet.where(on_fillet, parameter, Jet.constant(self.fillets.end_slope, parameter.order))
        return Jet.where(on_fillet, self.fillets.at(slope), self.flanks.at(parameter - slope + self.junction))

    def project(self, points: Array, initial: Array, limit: Array) -> Array:
        """The parameter of the foot of the normal from each point, or else `limit` if the foot lies beyond that."""

        def distance_past(parameter: Array, order: int) -> Jet:
            profile = self.jet(parameter, order + 1)
            return ((profile - points) * profile.derivative().unit().conj()).real

        low = np.where(distance_past(limit, 0).value <= 0, limit, 0.0)
        return bracketed_newton(distance_past, low, limit, np.maximum(initial, low))


@dataclass(frozen=True, eq=False)
class ToothRoots(RowBatch):
    """Each root profile runs up to its parameter `profile_end`, and meets the involute at the action `flank_start`."""

    profiles: RootProfiles
    profile_end: Array
    flank_start: Array

    @property
    def is_undercut(self) -> Array:
        return np.asarray(self.flank_start > self.profiles.junction)


def generate_roots(flanks: Flanks, form: ToothForm, wheel: ToothProportions) -> ToothRoots:
    """The roots of flanks that are in order along the pitch curve, with the first facing backward."""
    count = len(flanks.s)
    space_middles = flanks.s + flanks.hand * (form.pitch - wheel.thickness) / 2
    across_space = (np.arange(count) + flanks.hand.astype(int)) % count
    stage = np.zeros(count, int)
    while True:
        dedendum = wheel.dedendum - form.module * _LAND_RISES[stage]
        profiles = _generate_profiles(flanks, dedendum, wheel.fillet * _RADIUS_FRACTIONS[stage])
        half_lands = flanks.hand * (space_middles - profiles.fillets.s)
        overlapping = (half_lands + half_lands[across_space] < -_ROUNDING) & (stage < _LAST_STAGE)
        if not overlapping.any():
            return _trim_undercut(profiles, max(wheel.addendum, _MIN_SEARCH_HEIGHT * form.module))
        stage += overlapping


def _generate_profiles(flanks: Flanks, dedendum: Array, radius: Array) -> RootProfiles:
    """Root trochoids, or circular arcs where the pitch curve is too concave for a rack."""
    angle = flanks.pressure_angle
    depth = dedendum - radius
    s = flanks.s + flanks.hand * (radius / np.cos(angle) + depth * np.tan(angle))
    end_slope = np.full(len(s), np.pi / 2 - angle)
    trochoids = RootFillets(flanks.pitch, flanks.hand, s, depth, radius, end_slope, np.ones(len(s), bool))
    profiles = RootProfiles(trochoids, flanks, junction=-depth / np.sin(angle) - radius)
    rows = np.flatnonzero(~trochoids.is_valid())
    if not len(rows):
        return profiles
    return profiles.replace_rows(rows, _fit_arc_fillets(flanks[rows], dedendum[rows], radius[rows]))


def _fit_arc_fillets(flanks: Flanks, dedendum: Array, radius: Array) -> RootProfiles:
    """Circular fillets that are tangent to flank and bottom land.

    The centre of each lies on the flank's offset, one radius above the land. If the flank ends in a cusp before it
    gets that low, the fillet starts just above the cusp, and its radius grows until it reaches the land.
    """
    search_range = (abs(dedendum - radius) + abs(dedendum) + radius) / np.sin(flanks.pressure_angle)
    zero = np.zeros_like(search_range)
    offsets = flanks.offset(radius)
    lowest = _ARC_CUSP_MARGIN * flanks.regular_limit(zero, -search_range) + radius
    highest = offsets.regular_limit(zero, search_range)
    center_action = RelievedFlanks.tangent_from(offsets, highest).action_at_height(radius - dedendum, lowest, highest)
    junction = center_action - radius

    # Newton's method on the radius. `bracketed_newton` does not suit, because no upper bound is known.
    point = flanks(junction)
    normal = flanks.outward_normal(junction)
    for _ in range(_ARC_NEWTON_STEPS):
        center = flanks.pitch.locate(point + radius * normal, flanks.s)
        height_above_land = center.height - radius + dedendum
        radius = radius + height_above_land / (1 - (normal / center.normal).real)

    end_slope = np.angle(center.normal / normal) * flanks.inward_sense
    is_trochoid = np.zeros(len(radius), bool)
    arcs = RootFillets(flanks.pitch, flanks.hand, center.s, dedendum - radius, radius, end_slope, is_trochoid)
    return RootProfiles(arcs, flanks, junction)


def _trim_undercut(profiles: RootProfiles, search_height: float) -> ToothRoots:
    """Ends each root profile where the involute takes over.

    That is their junction, unless the flank has a cusp above it. The tooth is then undercut: the profile crosses the
    flank above the cusp, and the loop below that crossing is cut away.
    """
    junction = profiles.junction
    profile_end = profiles.fillets.end_slope.copy()
    flank_start = profiles.flanks.regular_limit(np.maximum(junction, 0), junction)
    rows = np.flatnonzero(flank_start > junction)
    if len(rows):
        profile_end[rows], flank_start[rows] = _find_crossings(profiles[rows], flank_start[rows], search_height)
    return ToothRoots(profiles, profile_end, flank_start)


def _find_crossings(profiles: RootProfiles, cusp: Array, search_height: float) -> tuple[Array, Array]:
    """Where each profile crosses its flank above the action `cusp`: the profile's parameter, and the action."""
    flanks = profiles.flanks
    junction = profiles.junction
    # Where the curvature varies, a profile may go on along a stub of flank, which ends in a lower cusp.
    stub_length = flanks.regular_limit(junction, cusp) - junction
    last_parameter = profiles.fillets.end_slope + _STUB_CUSP_MARGIN * stub_length
    parameter = _INITIAL_CROSSING * profiles.fillets.end_slope  # each projection starts from the one before

    def distance_from_trochoid(action: Array, order: int) -> Jet:
        """The signed distance of the flank from the root trochoid. It is positive where the flank is not undercut."""
        nonlocal parameter
        points = flanks.jet(action, 1)
        parameter = profiles.project(points.value, parameter, last_parameter)
        nearest = profiles.jet(parameter, 1)
        inward: Array = nearest.d(1) / abs(nearest.d(1)) * flanks.inward_turn
        return ((points - nearest.value) * inward.conj()).real

    search_end = np.full_like(cusp, search_height / np.sin(flanks.pressure_angle))
    highest = flanks.regular_limit(np.zeros_like(cusp), search_end)
    crosses_at_cusp = distance_from_trochoid(cusp, 1).value > -_ROUNDING
    highest = np.where(crosses_at_cusp, cusp, highest)
    initial = cusp + np.minimum(cusp - junction, highest - cusp) / 2
    action = bracketed_newton(distance_from_trochoid, cusp, highest, initial)
    return parameter, action
