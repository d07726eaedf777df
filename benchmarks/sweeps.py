"""How a sweep scales: its time on two workers against one, and its memory for ten times the variants.

python -m benchmarks.sweeps [VARIANTS]
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import psutil

from benchmarks.timing import Ratio

_RADII = 10


@dataclass(frozen=True)
class Cost:
    """Of the whole command. The memory is the peak of the sum over it and its workers."""

    seconds: float
    megabytes: float


def swept(variants: int, workers: int) -> Cost:
    """Roller cams, each sized, checked and written as DXF into an empty folder."""
    offsets = ",".join(f"{8 * k * _RADII / variants:.4f}" for k in range(variants // _RADII))
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "mechcad", "sweep", "roller-cam", "-o", folder, "--format", "dxf"]
        command += ["-j", str(workers), "--vary", f"follower.radius=3:{2 + _RADII}:1"]
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(
            [*command, "--vary", f"follower.offset={offsets}"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
            time.sleep(0.1)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        return Cost(time.perf_counter() - start, peak / 1e6)


def ratios(variants: int = 1000) -> Iterator[Ratio]:
    few, two, one = swept(variants // 10, 2), swept(variants, 2), swept(variants, 1)
    yield Ratio(
        f"Sweep of {variants} cams, speed on two workers",
        f"{two.seconds:.1f} s, and {one.seconds:.1f} s on one",
        one.seconds / two.seconds,
        1.6,
        at_least=True,
    )
    yield Ratio(
        f"Sweep of {variants} cams, memory",
        f"{two.megabytes:.0f} MB, and {few.megabytes:.0f} MB for {variants // 10}",
        two.megabytes / few.megabytes,
        1.5,
    )


if __name__ == "__main__":
    for ratio in ratios(*map(int, sys.argv[1:2])):
        print(ratio)
