"""A linkage's links, joints and guides, with every name checked."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Jet
from mechcad.linkages.link_geometry import link_frame
from mechcad.model.context import Context
from mechcad.model.spec import suggestion

if TYPE_CHECKING:
    from mechcad.linkages.design import Linkage

GROUND = "ground"


@dataclass(frozen=True, eq=False)
class SliderJoint:
    """A joint that runs along a guide in the frame of the link `on`. `number` is its place among the sliders."""

    number: int
    joint: str
    on: str
    guide: Curve

    @property
    def straight(self) -> bool:
        return not self.guide.bounded

    @cached_property
    def point(self) -> complex:
        """Of a straight guide."""
        return complex(self.guide(0.0))

    @cached_property
    def direction(self) -> complex:
        """Of a straight guide."""
        return complex(self.guide.jet(0.0, 1).d(1))

    @cached_property
    def corners(self) -> Array:
        """The parameters at which the guide's direction jumps."""
        guide = self.guide
        if len(guide.breaks) == 2 and not guide.closed:
            return np.zeros(0)
        breaks, nudge = guide.breaks[1 - guide.closed : -1], 1e-10 * (guide.end - guide.start)
        return np.asarray(breaks[abs(guide.tangent(breaks + nudge).value - guide.tangent(breaks - nudge).value) > 1e-4])

    def at(self, parameter: Jet) -> Jet:
        """The guide's points. An open guide runs straight on past its ends, so that a solver can find them."""
        guide = self.guide
        if guide.closed or self.straight:
            return guide.at(parameter)
        inside = np.clip(parameter.value, guide.start, guide.end)
        points, beyond = guide.jet(inside, max(parameter.order, 1)), parameter.value - inside
        bends = [np.where(beyond == 0, term, 0) for term in points.terms[2:]]
        return Jet([points.value + points.d(1) * beyond, points.d(1), *bends]).compose(parameter)

    def distance(self, parameter: Jet) -> Jet:
        """How far along the guide, counting on round the laps of a closed one."""
        guide = self.guide
        if self.straight:
            return parameter
        period = guide.end - guide.start
        laps: Array = np.floor((parameter.value - guide.start) / period) * guide.closed
        inside = np.clip(parameter.value - laps * period, guide.start, guide.end)
        return guide.arc_length(inside, parameter.order).compose(parameter) + laps * guide.length


@dataclass(frozen=True, eq=False)
class PlanarChain:
    """`links` holds each link's joints in its own frame, the ground's first. `rough` holds every joint's place.

    The input is the angle of the link `driver`, or else the distance along the track `pusher`.
    """

    links: Mapping[str, Mapping[str, complex]]
    rough: Mapping[str, complex]
    tracks: tuple[SliderJoint, ...]
    driver: str | None
    pusher: SliderJoint | None
    stated_output: str | None

    @property
    def joints(self) -> list[str]:
        return list(self.rough)

    @property
    def moving(self) -> list[str]:
        return list(self.links)[1:]

    @property
    def free_tracks(self) -> list[SliderJoint]:
        """Those that the input does not drive."""
        return [track for track in self.tracks if track is not self.pusher]

    @property
    def input_name(self) -> str:
        return f"the slider {self.pusher.joint}" if self.pusher else str(self.driver)

    @cached_property
    def size(self) -> float:
        """The longest distance on any moving link; or more, if slots hold the joints much further apart."""
        frames = (self.links[link].values() for link in self.moving)
        longest = max(abs(a - b) for places in frames for a in places for b in places)
        held = [place for joint, place in self.rough.items() if self.holders(joint) != [GROUND]]
        return max(longest, max(abs(place - held[0]) for place in held) / 2)

    @cached_property
    def output(self) -> str | None:
        """The link or sliding joint whose stroke is wanted."""
        pivoted = [link for link in self.moving if self.pivot(link) and link != self.driver]
        sliding = [track.joint for track in self.free_tracks if track.on == GROUND]
        return self.stated_output or next(reversed(pivoted + sliding), None)

    def pivot(self, link: str) -> str | None:
        """The ground joint that a link turns about."""
        return next((joint for joint in self.links[link] if joint in self.links[GROUND]), None)

    def track_of(self, joint: str) -> SliderJoint:
        """The track that a joint runs in: the ground's, if it has several."""
        return _track_of(joint, self.tracks)

    def holders(self, joint: str) -> list[str]:
        """The links that a joint's pin passes through, by a hole or by a slot."""
        slotted = [track.on for track in self.tracks if track.joint == joint]
        return [link for link, places in self.links.items() if joint in places or link in slotted]

    def rough_turn(self, link: str) -> complex:
        """The unit vector along the link's x axis that best fits the rough places."""
        own, placed = np.array([(place, self.rough[joint]) for joint, place in self.links[link].items()]).T
        return complex(np.exp(1j * np.angle(np.vdot(own - own.mean(), placed - placed.mean()))))

    def rough_parameter(self, track: SliderJoint) -> float:
        """Where on its guide a joint's rough place lies."""
        point = self.rough[track.joint]
        if track.on != GROUND:
            joint, place = next(iter(self.links[track.on].items()))
            point = (point - self.rough[joint]) / self.rough_turn(track.on) + place
        return ((point - track.point) / track.direction).real if track.straight else track.guide.nearest(point)


def listed(names: Iterable[str]) -> str:
    """Names as a sentence lists them."""
    *first, last = list(dict.fromkeys(names)) or ["nothing"]
    return f"{', '.join(first)} and {last}" if first else last


def known(name: str, choices: Collection[str], what: str, key: str) -> str:
    """The name, if it is one of the choices."""
    if name not in choices:
        advice = suggestion(name, choices) if choices else "the design has none"
        raise DesignError(f"there is no {what} {name!r}; {advice}", key)
    return name


def read_chain(design: Linkage, context: Context) -> PlanarChain:
    _check_names(design)
    ground = {name: complex(*place) for name, place in design.ground.items()}
    rough = ground | {name: complex(*place) for name, place in design.joints.items()}
    links = {GROUND: ground} | {
        name: link_frame(entries, rough, context.units, f"links.{name}") for name, entries in design.links.items()
    }
    tracks, drive = _tracks(design, links, rough, context), design.drive
    sliding = [track.joint for track in tracks]
    for joint in design.joints:
        if not any(joint in places for places in links.values()) and sliding.count(joint) < 2:
            raise DesignError("is not held: put it on a link, or give it two sliders that cross", f"joints.{joint}")
    if drive.link is not None:
        known(drive.link, design.links, "link", "drive.link")
    if drive.output is not None:
        known(drive.output, [*design.links, *dict.fromkeys(sliding)], "link or sliding joint", "drive.output")
    pusher = None
    if drive.slider is not None:
        old = _track_of(known(drive.slider, dict.fromkeys(sliding), "sliding joint", "drive.slider"), tracks)
        pusher = old if old.straight else SliderJoint(old.number, old.joint, old.on, old.guide.by_arc_length())
        tracks[old.number] = pusher
    return PlanarChain(links, rough, tuple(tracks), drive.link, pusher, drive.output)


def _track_of(joint: str, tracks: Iterable[SliderJoint]) -> SliderJoint:
    return min((track for track in tracks if track.joint == joint), key=lambda track: track.on != GROUND)


def _check_names(design: Linkage) -> None:
    for table, names in (("ground", design.ground), ("joints", design.joints)):
        for name in names:
            if not re.fullmatch(r"[\w']+", name):
                raise DesignError(f"the name {name!r} must be made of letters, digits and _", table)
    if twice := [name for name in design.joints if name in design.ground]:
        raise DesignError("is in [ground] too; a joint is either fixed or moving", f"joints.{twice[0]}")
    for name in design.links:
        if name.strip().casefold() in (GROUND, "input", ""):
            raise DesignError(f"a link cannot be called {name!r}; give it another name", "links")


def _tracks(
    design: Linkage, links: Mapping[str, Mapping[str, complex]], joints: Collection[str], context: Context
) -> list[SliderJoint]:
    tracks: list[SliderJoint] = []
    for number, slider in enumerate(design.sliders):
        key = f"sliders.{number}"
        joint, on = known(slider.joint, joints, "joint", f"{key}.joint"), known(slider.on, links, "link", f"{key}.on")
        if joint in links[on] or any((track.joint, track.on) == (joint, on) for track in tracks):
            raise DesignError(
                f"{joint} is already held by {on}, so it cannot slide on it; name another link", f"{key}.on"
            )
        tracks.append(SliderJoint(number, joint, on, slider.guide.curve(context, f"{key}.guide")))
    return tracks
