"""Build the extension zips, through Blender's own validator and builder."""

import argparse
import platform
import shutil
import subprocess
import sys
import tempfile
import tomllib
from importlib.metadata import distribution
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

PYTHONS = ("3.11", "3.13")
# Blender's name for each platform, and the newest wheel tag that its Blenders can load.
PLATFORMS = {
    "linux-x64": "manylinux_2_28_x86_64",
    "windows-x64": "win_amd64",
    "macos-arm64": "macosx_12_0_arm64",
}
_CONTENTS = ("__init__.py", "LICENSE", "assets", "bridge", "engines", "operators", "ui", "worker")


def this_platform() -> str:
    system = {"Darwin": "macos"}.get(platform.system(), platform.system().lower())
    machine = platform.machine().lower()
    return f"{system}-{'x64' if machine in ('x86_64', 'amd64') else machine}"


def fetch_wheels(name: str, with_torch: bool = False) -> list[Path]:
    """Download to wheels/, or check what is there, against the pinned hashes."""
    lists = [ROOT / "tools" / one for one in ("wheels.txt", "torch_wheels.txt")[: 1 + with_torch]]
    lines = [line for pins in lists for line in pins.read_text().splitlines()]
    releases = [line.split()[0].replace("==", "-") for line in lines if "==" in line]
    folder = ROOT / "wheels" / (f"{name}-torch" if with_torch else name)
    tag = PLATFORMS[name].replace("macosx_12", "macosx_14") if with_torch else PLATFORMS[name]
    for python in PYTHONS[:1] if with_torch else PYTHONS:
        wanted = ["--platform", tag, "--python-version", python, "--only-binary=:all:"]
        pip = ["-m", "pip", "download", "--quiet", "--no-deps", "--require-hashes"]
        _run(*pip, *wanted, *(f"--requirement={pins}" for pins in lists), "-d", folder)
    return sorted(wheel for release in releases for wheel in folder.glob(f"{release}[-+]*.whl"))


def build(name: str, output: Path, with_torch: bool = False) -> Path:
    wheels = fetch_wheels(name, with_torch)
    manifest = (ROOT / "blender_manifest.toml").read_text()
    listed = "".join(f'  "./wheels/{wheel.name}",\n' for wheel in wheels)
    added = f'platforms = ["{name}"]\nwheels = [\n{listed}]\n\n[permissions]'
    if with_torch:  # the first Blender with another Python
        added = f'blender_version_max = "5.1.0"\n{added}'
    version = tomllib.loads(manifest)["version"]
    archive = output / f"texloom-{version}-{name}{'-torch' * with_torch}.zip"
    output.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as temporary:
        stage = Path(temporary)
        for item in (ROOT / part for part in _CONTENTS):
            if item.is_dir():
                shutil.copytree(
                    item, stage / item.name, ignore=shutil.ignore_patterns("__pycache__")
                )
            elif item.exists():
                shutil.copy(item, stage)
        (stage / "wheels").mkdir()
        for wheel in wheels:
            shutil.copy(wheel, stage / "wheels")
        (stage / "blender_manifest.toml").write_text(manifest.replace("[permissions]", added))
        _run(_blender_ext(), "build", "--source-dir", stage, "--output-filepath", archive)
    _run(_blender_ext(), "validate", archive)
    return archive


def _blender_ext() -> Path:
    package = Path(str(distribution("bpy").locate_file("bpy")))
    return next(package.glob("*/scripts/addons_core/bl_pkg/cli/blender_ext.py"))


def _run(*arguments: str | Path) -> None:
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{done.stdout}{done.stderr}\nThe build stopped. The cause is above.")


def main() -> None:
    parser = argparse.ArgumentParser(prog="dev.py build", description=__doc__)
    parser.add_argument("--platform", action="append", choices=PLATFORMS, help="default: this one")
    parser.add_argument("--all", action="store_true", help="one zip for each platform")
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "dist", metavar="DIR")
    text = "a larger zip that can train rules, for Blender 4.2 to 5.0"
    parser.add_argument("--torch", action="store_true", help=text)
    arguments = parser.parse_args()
    for name in PLATFORMS if arguments.all else arguments.platform or [this_platform()]:
        if name not in PLATFORMS:
            parser.error(f"there is no zip for {name}; choose one with --platform")
        print(build(name, arguments.output.resolve(), arguments.torch))


if __name__ == "__main__":
    main()
