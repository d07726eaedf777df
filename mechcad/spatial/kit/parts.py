"""A layout as parts: one for each link, the stand, the shafts and the pins."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.geometry.mesh import Mesh
from mechcad.model.output import Output
from mechcad.model.part import Part
from mechcad.spatial.kit.forks import fitting_images
from mechcad.spatial.kit.layout import SpatialLayout
from mechcad.spatial.kit.shapes import BasePlate, Rod, Shape, Sphere, Tube, fused
from mechcad.spatial.kit.sizes import LinkRadii
from mechcad.spatial.vectors import angle_between, direction, frame


@dataclass(frozen=True, eq=False)
class SpatialPiece:
    """Shapes in the given pose, which move with the placement at `body`.

    `upright` takes a frame of the piece's own to that pose; its z axis is the one to print it along.
    """

    body: int
    shapes: Sequence[Shape | BasePlate]
    upright: Array

    @cached_property
    def frame(self) -> Array:
        """Takes the part's frame, in which it stands on z = 0, to the given pose."""
        matrix, up = self.upright.copy(), self.upright[:3, 2]
        matrix[:3, 3] += up * (min(shape.lowest(up) for shape in self.shapes) - matrix[:3, 3] @ up)
        return matrix

    def mesh(self) -> Mesh:
        """In the part's frame."""
        return Mesh.joined(shape.mesh() for shape in self.shapes).placed(np.linalg.inv(self.frame))

    def part(self, name: str, output: Output, quantity: int) -> Part:
        return Part(
            name, output, quantity=quantity, make_solid=lambda: fused(name, self.shapes, np.linalg.inv(self.frame))
        )


def link_piece(layout: SpatialLayout, body: int) -> SpatialPiece:
    """A moving link, with the bore of its first hub upright."""
    ends, corners = [(body - 1, 1), (body, 0)], layout.bones.corners[0, body]
    joint, side = next((end for end in ends if end[0] in layout.skeleton.chain.hinges), ends[0])
    end = layout.fitting(joint).ends[side]
    upright = layout.slide(joint) @ frame(end.center, end.axis, corners[-1] - corners[0])
    return SpatialPiece(body, _route(layout, body, ends, corners), upright)


def pin_piece(layout: SpatialLayout, joint: int, image: Array) -> SpatialPiece:
    """The pin of a revolute joint, standing on its head or its tail."""
    tubes = [tube.moved(image @ layout.slide(joint)) for tube in layout.fitting(joint).shapes]
    return SpatialPiece(max(joint, 1), tubes, frame(tubes[0].start, tubes[0].end - tubes[0].start))


def stand_piece(layout: SpatialLayout) -> SpatialPiece:
    """Two posts on a plate, which lies under the whole movement and leaves room to push the shafts in."""
    skeleton, pin = layout.skeleton, layout.skeleton.sizes.pin
    sweep, radii = layout.sweep(layout.movement.stations(360)), layout.bones.radii[0]
    above = ~skeleton.drops & np.isfinite(radii)
    floor = (sweep[:, 2, above].min(axis=(0, 2)) - radii[above]).min() - pin
    posts, last = layout.bones.corners[0, [0, -1]], len(skeleton.fittings)
    posts[:, -1, 2] = floor - pin / 2
    spread = np.concatenate([posts[:, -1, :2], sweep[:, :2, above & (skeleton.bodies > 0)].mean(axis=(0, 3)).T])
    low, high = np.floor(spread.min(axis=0) - 4.5 * pin), np.ceil(spread.max(axis=0) + 4.5 * pin)
    plate = BasePlate(np.append(low, floor - 1.5 * pin), np.append(high, floor), pin / 2)
    shapes: list[Shape | BasePlate] = [
        plate,
        *_route(layout, 0, [(0, 0)], posts[0]),
        *_route(layout, last, [(last - 1, 1)], posts[1]),
    ]
    return SpatialPiece(0, shapes, np.eye(4))


def _route(layout: SpatialLayout, route: int, ends: Sequence[tuple[int, int]], corners: Array) -> list[Shape]:
    """The shapes of a route's ends, each given by its joint and its side, and the rods between them."""
    skeleton = layout.skeleton
    stock, images = skeleton.stocks[route], skeleton.images(route)
    fitted, arm, roots = list[Shape](), list[Shape](), [list[Array](), list[Array]()]
    for root, (joint, side) in zip(roots, ends, strict=False):
        end, stem, slide = layout.fitting(joint).ends[side], layout.bones.stems[0, joint, side], layout.slide(joint)
        for image in fitting_images(skeleton.chain, joint, images):
            fitted += [shape.moved(image @ slide) for shape in end.shapes(stem)]
        stub = Tube(end.center + stem * end.root, end.center + stem * end.reach, end.stub).moved(slide)
        if end.stub == stock.rod:
            root.append(stub.start)
        else:
            arm += [Sphere(stub.end, stock.knuckle), *[stub] * (end.reach > end.root)]
    arm += _rods([*roots[0], *corners, *roots[1]], stock)
    return [*fitted, *(shape.moved(image) for image in images for shape in arm)]


def _rods(points: Sequence[Array], stock: LinkRadii) -> list[Shape]:
    """Rods through the points, with a knuckle at each bend."""
    path = [points[0]]
    for point, following in pairwise(points[1:]):
        apart = min(np.linalg.norm(point - path[-1]), np.linalg.norm(following - point)) > stock.rod / 100
        if apart and angle_between(point - path[-1], following - point) > 1e-3:
            path.append(point)
    path.append(points[-1])
    # Each rod stops short inside its knuckle, since the kernel joins rods badly when they are nearly in line.
    short = 0.6 * np.sqrt(stock.knuckle**2 - stock.rod**2)
    shapes: list[Shape] = [Sphere(point, stock.knuckle) for point in path[1:-1]]
    for k, (start, end) in enumerate(pairwise(path)):
        before, after = short * (k > 0), short * (k < len(path) - 2)
        if np.linalg.norm(end - start) > 1.5 * (before + after):
            way = direction(end - start)
            shapes.append(Rod(start + way * before, end - way * after, stock.rod))
    return shapes
