"""Which law of motion gives the smallest cam? Designs made in Python, with no file."""

import mechcad


def cam(law: str) -> mechcad.Result:
    return mechcad.DiscCam(
        name=law,
        motion=[
            {"law": law, "angle": 100, "lift": 25},
            {"law": "dwell", "angle": 60},
            {"law": law, "angle": 100, "lift": -25},
            {"law": "dwell", "angle": 100},
        ],
        follower={"type": "roller", "radius": 8},
        limits={"pressure_angle": 30},
    ).build()


results = [cam(law) for law in ("cycloidal", "modified-sine", "modified-trapezoid", "3-4-5")]
for result in results:
    print(f"{result.design.name:20} base radius {result.figures['base_radius_mm']:.2f} mm")

best = min((result for result in results if result.ok), key=lambda result: result.figures["base_radius_mm"])
best.export("outputs/smallest-cam", ["dxf"])
