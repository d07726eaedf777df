"""The motion that a given profile gives its follower.

Each point of the profile, with its normal, touches the follower at one cam angle and one position, both in
closed form. The motion is the highest of the positions that share an angle, so a follower that bridges a hollow
skips the points inside it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mechcad.cams.kinematics.followers import Guide
from mechcad.cams.kinematics.profile import Profile
from mechcad.cams.motion.lift import Law
from mechcad.errors import GeometryError
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.periodic import TURN
from mechcad.geometry.search import bracketed_newton, merged, runs
from mechcad.model.units import degrees

_SURVEY = 4096
_OVERLAP = 1e-7  # radians by which stretches are taken to overlap, so that rounding leaves no gap between them


@dataclass(frozen=True, eq=False)
class Following:
    """The follower's position against the cam's angle, and the angles at which it bridges a hollow."""

    position: Law
    bridges: Array


class _Touches:
    """The ways to touch an anticlockwise profile. Piece 2k is span k, and piece 2k + 1 the corner at its end."""

    def __init__(self, profile: Profile, guide: Guide, sense: int) -> None:
        self.profile, self.guide, self.sense = profile, guide, sense
        self.widths, self.turns = profile.ends - profile.starts, profile.turns
        steps = np.ceil(_SURVEY * self.widths / self.widths.sum()) + 3
        fans = np.where(abs(self.turns) > _OVERLAP / 2, np.ceil(abs(self.turns) * 100), 0)
        counts = np.column_stack([steps, fans]).ravel().astype(int)
        self.piece, step = runs(counts)
        self.low, self.high = step / counts[self.piece], (step + 1) / counts[self.piece]
        start, end = (self.at(self.piece, share, 0)[0].value for share in (self.low, self.high))
        # Going round the profile anticlockwise, the true contacts come at ever earlier turns of the cam.
        advance = np.angle(np.exp(1j * (end - start)))
        self.stretch = np.cumsum(~(advance < 1e-9))
        kept = advance < -1e-12
        self.piece, self.low, self.high, self.stretch = (
            self.piece[kept],
            self.low[kept],
            self.high[kept],
            self.stretch[kept],
        )
        self.first, self.span = end[kept] % TURN, -advance[kept]

    def at(self, piece: Array, share: Array, order: int) -> tuple[Jet, Jet]:
        """How far the cam has turned anticlockwise, and the follower's position, when they touch there."""
        span, corner = piece // 2, piece % 2 == 1
        u, width = Jet.variable(share, order), self.widths[span]
        t = u * np.where(corner, 0, width) + np.where(corner, self.profile.ends[span], self.profile.starts[span])
        points = self.profile.curve.jet(t.value, order + 1)
        normal = -1j * points.derivative().unit().compose(t) * (u * np.where(corner, self.turns[span], 0)).cis()
        point = points.compose(t)
        if self.guide.flat:
            position = self.guide.position_at((point * normal.conj()).real)
            return (self.guide.pose(position).angle.cis() * 1j / normal).angle(), position
        center = point + normal * self.guide.radius
        position = self.guide.position_at(abs(center))
        return (self.guide.pose(position).origin / center).angle(), position

    def highest(self, angles: Array) -> tuple[Array, Array]:
        """For each cam angle: the step of the survey that the follower rests on, and the share of its piece."""
        turned = (self.sense * angles) % TURN
        rank = np.argsort(turned)
        laps = np.concatenate([turned[rank] + lap * TURN for lap in (-1, 0, 1)])
        begin = np.searchsorted(laps, self.first - _OVERLAP)
        step, k = runs(np.searchsorted(laps, self.first + self.span + _OVERLAP) - begin)
        query, past = rank[(begin[step] + k) % len(rank)], laps[begin[step] + k] - self.first[step]
        if (missed := np.bincount(query, minlength=len(angles)) == 0).any():
            raise GeometryError(
                f"the follower falls off the cam at {degrees(angles[missed.argmax()] % TURN)}; move it nearer the axis"
            )
        within = np.clip(past, 0, self.span[step])
        piece, low, high, wanted = self.piece[step], self.low[step], self.high[step], self.first[step] + within

        def miss(share: Array, order: int) -> Jet:
            turn = self.at(piece, share, order)[0]
            return Jet([(turn.value - wanted + np.pi) % TURN - np.pi, *turn.terms[1:]])

        share = bracketed_newton(miss, high, low, high + (low - high) * within / self.span[step])
        score = self.at(piece, share, 0)[1].value - 1e4 * abs(past - within)
        best = np.lexsort((score, query))[np.cumsum(np.bincount(query)) - 1]
        return step[best], share[best]

    def position(self, angles: Array, order: int) -> Jet:
        if not angles.size:
            return Jet.constant(np.zeros(angles.shape), order)
        step, share = (each.reshape(angles.shape) for each in self.highest(angles.ravel()))
        turn, position = self.at(self.piece[step], share, order)
        return position.compose((turn * self.sense).inverse(share))


def follow(profile: Profile, guide: Guide, sense: int) -> Following:
    """The profile surrounds the axis."""
    touches = _Touches(profile, guide, sense)
    count = len(touches.piece)
    # Steps with one label make one smooth run of contact. Each half has its own, or the last could meet the first.
    label = np.cumsum((np.diff(touches.piece, prepend=0) | np.diff(touches.stretch, prepend=0)) > 0, dtype=int)
    label[count // 2 :] += 1
    angles = merged([0, TURN], (sense * (touches.first + touches.span / 2)) % TURN)
    labels = label[touches.highest(angles)[0]]
    change = np.flatnonzero(np.diff(labels))
    low, high, rows = angles[change], angles[change + 1], np.arange(len(change))
    for _ in range(12):
        trial = low[:, None] + (high - low)[:, None] * np.linspace(0, 1, 9)
        same = label[touches.highest(trial[:, 1:-1].ravel())[0]].reshape(len(low), -1) == labels[change, None]
        k = np.cumprod(same, axis=1).sum(axis=1)
        low, high = trial[rows, k], trial[rows, k + 1]
    inner = high[(high > 1e-6) & (high < TURN - 1e-6)]
    breaks = merged([0, TURN], inner)
    passed = abs(touches.highest(breaks[:-1] - 1e-6)[0] - touches.highest(breaks[:-1] + 1e-6)[0])
    return Following(Law(touches.position, breaks), breaks[:-1][np.minimum(passed, count - passed) > 2])
