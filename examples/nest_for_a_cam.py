"""A tray that holds two cams: the cam's shape, cut into a block at two points."""

import cadquery as cq

import mechcad
import mechcad.cq

cam = mechcad.load("roller-cam").build().parts["cam"]

block = cq.Workplane("XY").box(200, 110, 12)
tray = block.faces(">Z").workplane(offset=-5).pushPoints([(-40, 10), (55, 10)]).mechcad(cam, combine="cut")

tray.export("tray.step")
