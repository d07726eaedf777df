"""A cam with its follower in place. The follower is a plain stand-in, shown and not written as a part."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mechcad.cams.contact import Drive
from mechcad.cams.follower import Follower, Swing
from mechcad.cams.measures import Measures
from mechcad.geometry.jet import Array
from mechcad.geometry.outline import Outline
from mechcad.model.part import Part, Prism
from mechcad.model.scene import COLOURS, STEEL, Body, Scene, Trace, moving

_GAP = 1.0  # between the cam's lower face and the follower's stem or arm


def cam_scene(cam: Part, drive: Drive, follower: Follower, measures: Measures) -> Scene:
    bodies = (Body(cam.name, cam, moving(drive.spin), COLOURS[0]), *follower_bodies(cam, drive, follower, measures))

    def contact_points(inputs: Array) -> Array:
        return drive.contact(np.radians(inputs)).point

    return Scene(bodies, (Trace("contact", contact_points, path=False),), label="Cam angle")


def follower_bodies(cam: Part, drive: Drive, follower: Follower, measures: Measures) -> tuple[Body, Body]:
    """The tip, in the cam's plane, and the stem or arm that passes under the cam and carries it on a pin."""
    guide, size = drive.guide, measures.outer_radius / 8
    if guide.flat:
        low, high = (
            (-follower.width / 2, follower.width / 2)
            if follower.width
            else np.add(measures.face, [-size / 2, size / 2])
        )
        tip = Outline.polygon([low, high, high + 1j * size, low + 1j * size])
        seat, pin = (
            complex(
                (low + high) / 2 if isinstance(guide, Swing) else np.clip(0, low + size / 2, high - size / 2), size / 2
            ),
            size / 5,
        )
    elif guide.radius:
        tip, seat, pin = Outline.circle(guide.radius), 0j, guide.radius / 3
    else:
        spread = np.tan(np.clip((np.pi / 2 - measures.pressure_angle.value) / 2, 0.02, 0.3))
        tip = Outline.polygon(2 * size * np.array([0, spread + 1j, -spread + 1j]))
        seat, pin = 1.4j * size, 0.6 * size * spread
    half = max(1.8 * pin, min(size / 2, guide.radius * 0.7 or np.inf))
    end = complex(guide.arm, guide.face_offset) if isinstance(guide, Swing) else seat + 1j * (5 * size + guide.radius)
    holes = (Outline.circle(pin, end),) if isinstance(guide, Swing) and abs(end - seat) > 3 * pin else ()
    peg, thickness = Outline.circle(pin, seat), cam.thickness / 2
    output = cam.output.model_copy(update={"segments": "arcs"})
    carrier = Part(
        "follower",
        output,
        Outline.slot(seat, end, half),
        holes,
        thickness,
        bosses=(Prism(peg, thickness, thickness + _GAP + cam.thickness),),
    )
    name = "face" if guide.flat else follower.type
    # Stood off by part of the tolerance, which the cam's solid may use up.
    clear = replace(drive, rest=drive.rest + output.tolerance / 2 / max(measures.least_gain, 0.1)).follower
    return (
        Body(name, Part(name, output, tip, (peg,), cam.thickness), moving(clear), COLOURS[1]),
        Body("follower", carrier, moving(clear, -_GAP - thickness), STEEL),
    )
