"""mechcad beside its peers: `python -m benchmarks.peers [COMPARISON]...`. Each peer is installed on first use."""

import subprocess
import sys
import sysconfig
import tempfile
import venv
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.timing import Ratio, Trial, medians, process

HERE = Path(__file__).resolve().parent
CONTENDERS = HERE / "contenders.py"
MECHCAD = Path(sysconfig.get_path("scripts"), "mechcad")
PEERS = {
    "ncgears": ["ncgears==0.3.1"],
    "py_gearworks": ["py_gearworks==0.0.24"],
    "mechanism": ["mechanism==1.1.10"],
}


def peer_python(peer: str) -> Path:
    home = HERE / ".peers" / peer
    python = home / ("Scripts" if sys.platform == "win32" else "bin") / "python"
    if not (home / "installed").exists():
        venv.create(home, with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *PEERS[peer]], check=True)
        (home / "installed").touch()
    return python


@contextmanager
def resident(python: str | Path, job: str, folder: Path) -> Iterator[Trial]:
    """A process that stays, and times its job each time it is asked."""
    command = [python, CONTENDERS, job, "repeat"]
    with subprocess.Popen(command, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as worker:

        def trial() -> float:
            print(file=worker.stdin, flush=True)
            for line in worker.stdout or ():
                if line.startswith("seconds"):
                    return float(line.split()[1])
            raise RuntimeError(f"{job} stopped")

        yield trial


def inside(job: str, peer: str, folder: Path, rounds: int) -> list[float]:
    """The median seconds of mechcad and of the peer, each inside one warm process."""
    with (
        resident(sys.executable, f"mechcad_{job}", folder) as ours,
        resident(peer_python(peer), f"{peer}_{job}", folder) as theirs,
    ):
        return medians([ours, theirs], rounds)


def as_fast(work: str, peer: str, seconds: list[float], times: float) -> Ratio:
    ours, theirs = seconds
    return Ratio(work, f"{peer} {theirs:.3g} s, mechcad {ours:.3g} s", theirs / ours, times, at_least=True)


def within(work: str, peer: str, seconds: list[float], times: float) -> Ratio:
    ours, theirs = seconds
    return Ratio(work, f"mechcad {ours:.3g} s, {peer} {theirs:.3g} s", ours / theirs, times)


def gears_process(folder: Path) -> Iterator[Ratio]:
    ours = process([MECHCAD, "build", "elliptical-gears", "--format", "dxf"], folder)
    theirs = process([peer_python("ncgears"), CONTENDERS, "ncgears_gears"], folder)
    yield as_fast("Elliptical pair to checked DXF, whole process", "ncgears", medians([ours, theirs], 3), 6)


def gears(folder: Path) -> Iterator[Ratio]:
    yield as_fast("Elliptical pair, inside one process", "ncgears", inside("gears", "ncgears", folder, 3), 30)


def step(folder: Path) -> Iterator[Ratio]:
    yield as_fast("30-tooth gear as STEP", "py_gearworks", inside("step", "py_gearworks", folder, 7), 1)
    ours, theirs = ((folder / f"{name}.step").stat().st_size / 1000 for name in ("mechcad", "py_gearworks"))
    yield Ratio("The size of that file", f"mechcad {ours:.0f} kB, py_gearworks {theirs:.0f} kB", ours / theirs, 1)


def cam(folder: Path) -> Iterator[Ratio]:
    yield within("Roller cam, sized, checked and as DXF", "mechanism", inside("cam", "mechanism", folder, 41), 5)


def start(folder: Path) -> Iterator[Ratio]:
    trials = [process([MECHCAD, "--help"], folder), process([sys.executable, "-c", "import numpy"], folder)]
    yield within("mechcad --help", "import numpy", medians(trials, 21), 2)


COMPARISONS: dict[str, Callable[[Path], Iterator[Ratio]]] = {
    each.__name__: each for each in (gears_process, gears, step, cam, start)
}


def ratios(*names: str) -> Iterator[Ratio]:
    for name in names or COMPARISONS:
        with tempfile.TemporaryDirectory() as folder:
            yield from COMPARISONS[name](Path(folder))


if __name__ == "__main__":
    if set(sys.argv[1:]) - set(COMPARISONS):
        sys.exit(f"the comparisons are {', '.join(COMPARISONS)}")
    for ratio in ratios(*sys.argv[1:]):
        print(ratio, flush=True)
