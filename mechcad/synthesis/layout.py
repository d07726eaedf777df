"""A mechanism drawn in one pose, and the ordinary linkage design that it becomes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mechcad.kit.sizes import KitSizes, KitStock
from mechcad.linkages.chain import GROUND
from mechcad.model.units import MILLIMETRES


@dataclass(frozen=True)
class SlidingJoint:
    """A joint that slides on a link, along `direction` as the mechanism is drawn."""

    joint: str
    on: str
    direction: complex


@dataclass(frozen=True)
class LinkFrame:
    """A link's origin, and a vector along its x axis."""

    origin: complex
    axis: complex

    def turned(self, vector: complex) -> complex:
        return vector / self.axis * abs(self.axis)

    def seen(self, point: complex) -> complex:
        return self.turned(point - self.origin)


@dataclass(frozen=True, eq=False)
class TracerLayout:
    """`places` holds every joint, and `links` the joints of each link and of the ground.

    A link's frame lies on its first two joints, unless it is among the `frames`. The link `drive` turns from the first
    to the last angle of `swing`, in radians from this pose; without one it goes round.
    """

    places: Mapping[str, complex]
    links: Mapping[str, tuple[str, ...]]
    drive: str
    swing: tuple[float, float] | None
    stock: KitStock
    slots: tuple[SlidingJoint, ...] = ()
    frames: Mapping[str, LinkFrame] = field(default_factory=dict)

    @property
    def marker(self) -> str:
        """The link that carries the pen or the edge. Empty if only slots hold the pen."""
        return next((link for link, joints in self.links.items() if {"pen", "edge1"} & set(joints)), "")

    def frame(self, link: str) -> LinkFrame:
        if link == GROUND or link in self.frames:
            return self.frames.get(link, LinkFrame(0j, 1))
        first, second = (self.places[joint] for joint in self.links[link][:2])
        return LinkFrame(first, second - first)

    def keys(self) -> dict[str, Any]:
        """Those of a linkage design, in millimetres."""
        fixed = self.links.get(GROUND, ())
        drive: dict[str, Any] = {"link": self.drive}
        if self.swing:
            angles = np.degrees(np.angle(self.frame(self.drive).axis) + np.array(self.swing))
            drive["range"] = [_tidy(angle) for angle in angles]
        edges = ["edge1-edge2"] * ("edge1" in self.places)
        keys = {
            "envelopes": edges,
            "slits": edges,
            "ground": {joint: _pair(self.places[joint]) for joint in fixed},
            "joints": {joint: _pair(place) for joint, place in self.places.items() if joint not in fixed},
            "links": {
                link: {joint: _pair(self.frame(link).seen(self.places[joint])) for joint in joints}
                for link, joints in self.links.items()
                if link != GROUND
            },
            "sliders": [self._slider(slot) for slot in self.slots],
            "drive": drive,
            "part": self.stock.given(),
        }
        traced = ["pen"] * ("pen" in self.places and "pen" not in fixed)
        return {"trace": traced, **{key: value for key, value in keys.items() if value}}

    def _slider(self, slot: SlidingJoint) -> dict[str, Any]:
        """Its line is given by the point nearest the link's origin, so that joints in one slot state the same guide."""
        frame = self.frame(slot.on)
        way = frame.turned(slot.direction) / abs(slot.direction)
        foot = 1j * way * (frame.seen(self.places[slot.joint]) / way).imag
        guide = {"type": "line", "point": _pair(foot), "angle": _tidy(np.degrees(np.angle(way)))}
        return {"joint": slot.joint, "on": slot.on, "guide": guide}


def _tidy(value: float) -> float:
    return round(float(value), 10) + 0.0


def _pair(point: complex) -> list[float]:
    return [_tidy(point.real), _tidy(point.imag)]


def sizes_of(stock: KitStock) -> KitSizes:
    """For a stock that is known to be sound."""
    return KitSizes.of(stock, MILLIMETRES)


def stock_for(stated: KitStock, room: float) -> KitStock:
    """The stated material. Unless it sets a size, its pins are thin enough for joints that come within `room`."""
    most = room / 3.75
    if stated.pin or stated.width or most >= sizes_of(stated).pin:
        return stated
    pin = next((size for size in (3.0, 2.5, 2.0, 1.5, 1.0) if size <= most), float(f"{max(most, 0.01):.2g}"))
    fits = {"fit": round(stated.fit * pin / 2, 6), "clearance": round(stated.clearance * pin / 2, 6)} if pin < 2 else {}
    return KitStock(**{"pin": pin, **fits, **stated.given()})
