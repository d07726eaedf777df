"""Installs a wheel of this checkout in a new environment, and builds every template there in every format.

With `--git`, it installs from the checkout's git URL instead.
"""

import os
import subprocess
import sys
import tempfile
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def main(folder: Path) -> None:
    venv.create(folder / "env", with_pip=True)
    scripts = folder / "env" / ("Scripts" if sys.platform == "win32" else "bin")
    pip, source = [scripts / "python", "-m", "pip", "--quiet"], f"git+{ROOT.as_uri()}"
    if "--git" not in sys.argv:
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", folder, ROOT], check=True)
        source = str(next(folder.glob("*.whl")))
    subprocess.run([*pip, "install", "--constraint", ROOT / "constraints.txt", source], check=True)
    if not list(folder.glob("env/**/site-packages/mechcad/py.typed")):
        sys.exit("py.typed was not installed")

    # Without a UTF-8 locale, as on Windows.
    plain = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}

    def builds(template: str) -> bool:
        command = [scripts / "mechcad", "build", template, "--format", "dxf,step,svg,stl,csv,html"]
        done = subprocess.run(command, cwd=folder, env=plain, capture_output=True, text=True)
        print(f"{template}: {done.stdout + done.stderr if done.returncode else 'built from the installed package'}")
        return not done.returncode

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        passed = list(pool.map(builds, sorted(path.stem for path in (ROOT / "templates").glob("*.toml"))))
    sys.exit(0 if all(passed) else f"{passed.count(False)} templates did not build")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
