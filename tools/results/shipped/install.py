#!/usr/bin/env python3
"""Installs published versions of other codecs, and gives the commands that run them.

`install.py PACKAGE VERSION` prints the command of each matching bug.
"""

import json
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

HERE = Path(__file__).resolve().parent
BUILT = HERE.parents[2] / "target" / "results" / "shipped"


def bugs():
    lists = sorted(HERE.glob("*.toml"))
    return [{**bug, "list": path.stem} for path in lists for bug in tomllib.loads(path.read_text())["bug"]]


def run(*command, **options):
    subprocess.run(command, check=True, stdout=sys.stderr, **options)


def scripts(bug, server):
    return [str(HERE / name) for name in [server, bug["wrapper"]] if name]


def npm(bug, version, folder, serves):
    if not (folder / "node_modules" / bug["package"]).exists():
        run("npm", "install", "--silent", "--ignore-scripts", "--prefix", folder, f"{bug['package']}@{version}")
    return ["env", f"NODE_PATH={folder / 'node_modules'}", "node", *scripts(bug, serves and "npm/serve.js")]


def pypi(bug, version, folder, serves):
    if not any(folder.iterdir()):
        run(sys.executable, "-m", "pip", "install", "-q", "--target", folder, f"{bug['package']}=={version}")
    return ["env", f"PYTHONPATH={folder}", sys.executable, "-S", "-B", *scripts(bug, serves and "pypi/serve.py")]


def crate(bug, version, folder, _serves):
    name = Path(bug["wrapper"]).stem
    # A thin crate would otherwise get the newest compatible release of the one that does its work.
    core = f'{bug["core"]} = {{ version = "={version}", default-features = false }}' if "core" in bug else ""
    (folder / "Cargo.toml").write_text(f"""\
[workspace]
[package]
name = "{name}-wrapper"
edition = "2021"
[[bin]]
name = "{name}"
path = {json.dumps(str(HERE / bug["wrapper"]))}
[dependencies]
{bug["package"]} = {{ version = "={version}", {bug.get("cargo", "")} }}
{core}
""".replace(",  }", " }"))
    # A version with a grave bug is often yanked, and Cargo takes those only from a lock file.
    if not (folder / "Cargo.lock").exists():
        (folder / "Cargo.lock").write_text(
            f'version = 3\n[[package]]\nname = "{bug["package"]}"\nversion = "{version}"\n'
            'source = "registry+https://github.com/rust-lang/crates.io-index"\n'
        )
    run("cargo", "build", "-q", "--release", "--target-dir", BUILT / "cargo", cwd=folder)
    shutil.copy(BUILT / "cargo" / "release" / name, folder / "wrapper")
    return [str(folder / "wrapper")]


def command(bug, version, serves=False):
    folder = BUILT / f"{bug['package'].replace('/', '-')}-{version}-{Path(bug['wrapper']).stem}"
    folder.mkdir(parents=True, exist_ok=True)
    install = {"npm": npm, "PyPI": pypi, "crate": crate}[bug["registry"]]
    return install(bug, version, folder, serves) + bug.get("args", [])


if __name__ == "__main__":
    for bug in bugs():
        if bug["package"] == sys.argv[1] and sys.argv[2] in (bug["version"], bug.get("fixed")):
            print(shlex.join(command(bug, sys.argv[2])))
