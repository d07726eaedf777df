"""A cam with its rocker at four angles, each as a STEP assembly."""

import mechcad

result = mechcad.load("rocker-cam").build()
for angle in (0, 90, 180, 270):
    result.assembly(angle).export(f"rocker-{angle}.step")
