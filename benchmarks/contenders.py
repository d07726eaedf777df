"""The same jobs in mechcad and in its peers. Each runs in its own environment, so each imports for itself.

python contenders.py NAME         does the job once, in the current folder
python contenders.py NAME repeat  does it once for each line of input, and prints the seconds
"""

import contextlib
import io
import math
import sys
import time
from collections.abc import Callable
from pathlib import Path

Job = Callable[[], object]


def mechcad_gears() -> Job:
    import mechcad

    return lambda: mechcad.load("elliptical-gears").build().export("mechcad", ["dxf"])


def ncgears_gears() -> Job:
    import ncgears

    return lambda: ncgears.generate_from_centrode("1 / (1 - 0.3*cos(phi))", teeth=30, module=2).export_dxf("pair.dxf")


def mechcad_step() -> Job:
    import mechcad
    from mechcad.export.step import part_step

    design = mechcad.GearPair(module=2, teeth=(30, 30), part={"thickness": 6, "bore": 0})

    def job() -> None:
        result = design.build()  # mechcad makes and checks the mate too
        Path("mechcad.step").write_bytes(part_step(result.parts["driver"].solid(), "gear", result.units))

    return job


def py_gearworks_step() -> Job:
    from build123d import export_step
    from py_gearworks import SpurGear

    def job() -> None:
        gear = SpurGear(number_of_teeth=30, module=2, height=6, root_fillet=0.3)
        export_step(gear.build_part(), "py_gearworks.step")

    return job


def mechcad_cam() -> Job:
    import mechcad

    return lambda: mechcad.load("roller-cam").build().export("mechcad", ["dxf"])


def mechanism_cam() -> Job:
    from mechanism import Cam

    def job() -> None:
        cam = Cam([("Dwell", 90), ("Rise", 20, 90), ("Dwell", 90), ("Fall", 20, 90)], degrees=True, omega=2 * math.tau)
        sized = cam.get_base_circle("cycloidal", "roller", roller_radius=10, max_pressure_angle=30)
        cam.save_coordinates("cam.csv", "cycloidal", sized["Rb"])

    return job


if __name__ == "__main__":
    work = globals()[sys.argv[1]]()
    for _ in sys.stdin if sys.argv[2:] else [""]:
        start = time.perf_counter()
        with contextlib.redirect_stdout(io.StringIO()):
            work()
        print("seconds", time.perf_counter() - start, flush=True)
