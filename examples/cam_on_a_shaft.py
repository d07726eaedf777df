"""Three cams on one shaft, a third of a turn apart, as one solid."""

import cadquery as cq

import mechcad
import mechcad.cq

cam = mechcad.load("roller-cam").replace({"part.bore": 12}).build().parts["cam"]

camshaft = cq.Workplane("YZ").circle(6).extrude(120)
for number in range(3):
    seat = cq.Workplane("YZ").workplane(offset=20 + 35 * number).transformed(rotate=(0, 0, 120 * number))
    camshaft = camshaft.union(seat.mechcad(cam))

camshaft.export("camshaft.step")
