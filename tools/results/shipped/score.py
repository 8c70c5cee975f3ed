#!/usr/bin/env python3
"""Gives each version with a known bug a default trial, and says whether that shows the bug.

`score.py [--serve] [PATTERN]` does so for the bugs whose list, registry, package, version and role match. It
writes each outcome to docs/shipped-bugs.csv.
"""

import csv
import fcntl
import functools
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import install

ROOT = install.HERE.parents[2]
RELFLATE = Path(os.environ.get("RELFLATE", ROOT / "target" / "release" / "relflate"))
TABLE = ROOT / "docs" / "shipped-bugs.csv"
FACTS = ["list", "registry", "package", "version", "fixed", "role", "format", "trigger", "source"]
# The column of each way to run a program, by whether it serves.
OUTCOMES = {False: "by_process", True: "served"}
MISSED = "missed"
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


def kept():
    """The row of each bug, by its title."""
    rows = {title(row): row for row in csv.DictReader(TABLE.read_text().splitlines())} if TABLE.exists() else {}
    return {title(bug): {**rows.get(title(bug), {}), **{fact: bug.get(fact, "") for fact in FACTS}} for bug in install.bugs()}


def keep(bug, serves, outcome):
    with TABLE.open("a", newline="") as file:
        # Several lists may be scored at once.
        fcntl.flock(file, fcntl.LOCK_EX)
        rows = kept()
        rows[title(bug)][OUTCOMES[serves]] = outcome
        file.truncate(0)
        writer = csv.DictWriter(file, [*FACTS, *OUTCOMES.values()], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows.values())


def score(pattern="", serves=False):
    for bug in install.bugs():
        if re.search(pattern, title(bug)):
            start, found = time.monotonic(), evidence(bug, serves)
            shown = found and f"{found['kind']}, {found['case']}, {found['input_bytes']} bytes: {found['message']}"
            print(f"{title(bug)}: {shown or 'MISSED'} [{time.monotonic() - start:.0f} s]", file=sys.stderr)
            keep(bug, serves, f"{found['kind']} by {found['case']}" if found else MISSED)


if __name__ == "__main__":
    score(*(word for word in sys.argv[1:] if word != "--serve"), serves="--serve" in sys.argv)
