"""Build the extension zips, through Blender's own validator and builder."""

import argparse
import platform
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Sequence
from importlib.metadata import distribution
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]


class Platform(NamedTuple):
    tag: str  # the newest wheel tag that its Blenders can load
    pythons: tuple[str, ...] = ("3.11", "3.13")
    blenders: tuple[str, str] = ("", "")  # the first, and the first that it is not for
    torch_tag: str = ""  # empty if torch has no wheels for it


# By Blender's names.
PLATFORMS = {
    "linux-x64": Platform("manylinux_2_28_x86_64", torch_tag="manylinux_2_28_x86_64"),
    "windows-x64": Platform("win_amd64", torch_tag="win_amd64"),
    "windows-arm64": Platform("win_arm64", ("3.13",), ("5.1.0", "")),  # numba has no others
    "macos-arm64": Platform("macosx_12_0_arm64", torch_tag="macosx_14_0_arm64"),
    "macos-x64": Platform("macosx_11_0_x86_64", ("3.11",), ("", "5.0.0")),
}
_CONTENTS = (
    "__init__.py",
    "LICENSE",
    "api",
    "assets",
    "bridge",
    "engines",
    "jobs",
    "operators",
    "properties",
    "ui",
    "worker",
)
_PIN = re.compile(r"^(?:# (only|not) (\S+)\n)?((\S+)==(\S+) \\\n(?: +--hash.*\n)+)", re.M)


def this_platform() -> str:
    system = {"Darwin": "macos"}.get(platform.system(), platform.system().lower())
    machine = platform.machine().lower()
    return f"{system}-{'x64' if machine in ('x86_64', 'amd64') else machine}"


def target_of(name: str, with_torch: bool) -> Platform:
    own = PLATFORMS[name]
    return Platform(own.torch_tag, ("3.11",), ("", "5.1.0")) if with_torch else own


def pins_for(name: str, with_torch: bool = False) -> dict[str, str]:
    """Each requirement with its hashes, by the start of its wheels' names."""
    lists = ("wheels.txt", "torch_wheels.txt")[: 1 + with_torch]
    text = "".join((ROOT / "tools" / one).read_text() for one in lists)
    return {
        f"{package}-{version}": requirement
        for word, named, requirement, package, version in _PIN.findall(text)
        if not word or (named == name) == (word == "only")
    }


def fetch_wheels(name: str, with_torch: bool = False) -> list[Path]:
    """Download to wheels/, or check what is there, against the pinned hashes."""
    pins, target = pins_for(name, with_torch), target_of(name, with_torch)
    folder = ROOT / "wheels" / (f"{name}-torch" if with_torch else name)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "pins.txt").write_text("".join(pins.values()))
    for python in target.pythons:
        wanted = ["--platform", target.tag, "--python-version", python, "--only-binary=:all:"]
        pip = ["-m", "pip", "download", "--quiet", "--no-deps", "--require-hashes"]
        _run(*pip, *wanted, "-r", folder / "pins.txt", "-d", folder)
    return sorted(wheel for release in pins for wheel in folder.glob(f"{release}[-+]*.whl"))


def manifest_for(name: str, wheels: Sequence[Path], with_torch: bool = False) -> str:
    text = (ROOT / "blender_manifest.toml").read_text("utf-8")
    first, beyond = target_of(name, with_torch).blenders
    if first:
        text = re.sub(r'(?<=blender_version_min = ")[^"]*', first, text)
    listed = "".join(f'  "./wheels/{wheel.name}",\n' for wheel in wheels)
    added = f'blender_version_max = "{beyond}"\n' * bool(beyond)
    added += f'platforms = ["{name}"]\nwheels = [\n{listed}]\n\n'
    return text.replace("[permissions]", f"{added}[permissions]")


def build(name: str, output: Path, with_torch: bool = False) -> Path:
    wheels = fetch_wheels(name, with_torch)
    manifest = manifest_for(name, wheels, with_torch)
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
        (stage / "blender_manifest.toml").write_text(manifest, "utf-8")
        _run(_blender_ext(), "build", "--source-dir", stage, "--output-filepath", archive)
    _run(_blender_ext(), "validate", archive)
    return archive


def write_index(archives: Sequence[Path]) -> Path:
    """The list from which Blender installs and updates. It names the zips beside it."""
    with tempfile.TemporaryDirectory() as folder:  # so that it lists no other zips
        for archive in archives:
            shutil.copy(archive, folder)
        _run(_blender_ext(), "server-generate", "--repo-dir", folder)
        return Path(shutil.copy(Path(folder, "index.json"), archives[0].parent))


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
    parser.add_argument(
        "--all", action="store_true", help="one zip for each platform, and their index.json"
    )
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "dist", metavar="DIR")
    text = "a larger zip that can train rules, for Blender 4.2 to 5.0"
    parser.add_argument("--torch", action="store_true", help=text)
    arguments = parser.parse_args()
    every = [name for name in PLATFORMS if target_of(name, arguments.torch).tag]
    archives = []
    for name in every if arguments.all else arguments.platform or [this_platform()]:
        if name not in every:
            parser.error(f"there is no such zip for {name}. Choose from: {', '.join(every)}")
        archives.append(build(name, arguments.output.resolve(), arguments.torch))
        print(archives[-1])
    if arguments.all and not arguments.torch:
        print(write_index(archives))


if __name__ == "__main__":
    main()
