#!/usr/bin/env python3
"""Gives each version with a known bug a default trial, and says whether that shows the bug.

`score.py [--serve] [PATTERN]` does so for the bugs whose list, registry, package, version and role match. It
keeps the outcomes for `make.py --keep-scores`.
"""

import functools
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile

import install

RELFLATE = install.HERE.parents[2] / "target" / "release" / "relflate"
SCORES = install.BUILT / "scores.json"
SAVED = tempfile.TemporaryDirectory()


@functools.cache
def trial(role, form, command, serves):
    options = ["--format", form, "--json", "--jobs", str(os.cpu_count()), "--save", tempfile.mkdtemp(dir=SAVED.name)]
    options += ["--serve"] * serves
    done = subprocess.run([RELFLATE, "conform", role, *options, "--", *command], stdout=subprocess.PIPE)
    return json.loads(done.stdout)


def failures(bug, version, serves):
    return trial(bug["role"], bug["format"], tuple(install.command(bug, version, serves)), serves)["failures"]


def is_mended(bug, failure, serves):
    """Whether the version with the fix gets the saved case right."""
    old, new = (shlex.join(install.command(bug, bug[key], serves)) for key in ["version", "fixed"])
    line = failure["reproduce"].replace(old, "timeout 20 " + new)
    path = f"{RELFLATE.parent}:{os.environ['PATH']}"
    return subprocess.run(line, shell=True, capture_output=True, env={**os.environ, "PATH": path}).returncode == 0


def evidence(bug, serves):
    """A failure that is this bug's: it fits the bug's description, and the fix takes it away."""
    fitting = [
        failure
        for failure in failures(bug, bug["version"], serves)
        if failure["kind"] == bug.get("kind", failure["kind"])
        and re.search(bug.get("shows", ""), f"{failure['case']}: {failure['message']}")
    ]
    if not fitting or "fixed" not in bug:
        return next(iter(fitting), None)
    saved = (failure for failure in fitting if failure["reproduce"])
    if mended := next((failure for failure in saved if is_mended(bug, failure, serves)), None):
        return mended
    # Only a few failures are saved, and those may be of another bug.
    remaining = {(failure["case"], failure["kind"]) for failure in failures(bug, bug["fixed"], serves)}
    return next((failure for failure in fitting if (failure["case"], failure["kind"]) not in remaining), None)


def title(bug):
    return f"{bug['list']}: {bug['registry']} {bug['package']} {bug['version']} {bug['role']} ({bug['trigger']})"


def key(bug, serves):
    return title(bug) + " --serve" * serves


def kept():
    return json.loads(SCORES.read_text()) if SCORES.exists() else {}


def score(pattern="", serves=False):
    for bug in install.bugs():
        if re.search(pattern, title(bug)):
            found = evidence(bug, serves)
            shown = found and f"{found['kind']}, {found['case']}, {found['input_bytes']} bytes: {found['message']}"
            print(f"{title(bug)}: {shown or 'MISSED'}", file=sys.stderr)
            SCORES.write_text(json.dumps({**kept(), key(bug, serves): found}))


if __name__ == "__main__":
    score(*(word for word in sys.argv[1:] if word != "--serve"), serves="--serve" in sys.argv)
