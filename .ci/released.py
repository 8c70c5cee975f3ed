#!/usr/bin/env python3
"""released.py OLD NEW TREE: today's command, NEW, against OLD, which was built from TREE."""

import csv
import json
import re
import subprocess
import sys
from pathlib import Path

old, new, tree = sys.argv[1], sys.argv[2], Path(sys.argv[3])
results = []


def run(program, *args, stdin=b""):
    return subprocess.run([program, *map(str, args)], input=stdin, capture_output=True)


def expect(holds, what):
    results.append(bool(holds))
    if not holds:
        print("broken:", what)


def keys(value, path=""):
    """Every path to a value in a JSON document."""
    if isinstance(value, dict):
        return {path}.union(*(keys(inner, f"{path}.{key}") for key, inner in value.items()))
    return {path}.union(*(keys(item, path) for item in value)) if isinstance(value, list) else {path}


def ids(root):
    sources = "".join(path.read_text() for path in root.glob("crates/*/src/**/*.rs"))
    return set(re.findall(r'^pub const \w+: Reason =\s*Reason::new\(\s*"([^"]+)"', sources, re.M))


for vector in csv.DictReader((tree / "spec/vectors/manifest.tsv").open(), delimiter="\t"):
    path = tree / "spec/vectors" / vector["file"]
    options = [path, "--format", vector["format"]]
    listing = run(old, "explain", *options).stdout
    expect(run(new, "assemble", stdin=listing).stdout == path.read_bytes(), f"the listing of {path.name}")
    for command in "check", "explain":
        before, now = (run(program, command, "--json", *options) for program in (old, new))
        expect(before.returncode == now.returncode, f"the status of {command} {path.name}")
        before, now = json.loads(before.stdout), json.loads(now.stdout)
        expect(keys(before) <= keys(now), f"the keys of {command} {path.name}")
        expect(before.get("reason") == now.get("reason"), f"the reason of {command} {path.name}")

for listing in (tree / "spec/vectors").glob("*.txt"):
    expect(run(new, "assemble", listing).stdout == listing.with_suffix("").read_bytes(), listing.name)

text = b"".join(path.read_bytes() for path in sorted(tree.glob("crates/*/src/*.rs")))
dictionary = ["--dict", tree / "README.md"]
settings = [(["--level", level], []) for level in range(13)]
settings += [(["--strategy", strategy], []) for strategy in ("fixed", "huffman", "rle")]
settings += [([], ["--format", name, *more]) for name in ("zlib", "raw") for more in ([], dictionary)]
for writing, both in settings:
    data = text if writing else text * 8
    file = run(old, "compress", *writing, *both, stdin=data).stdout
    expect(run(new, "decompress", *both, stdin=file).stdout == data, f"a file of compress {writing} {both}")
    listing = run(old, "explain", *both, stdin=file).stdout
    expect(run(new, "assemble", stdin=listing).stdout == file, f"the listing of compress {writing} {both}")

conform = [f"conform {job}" for job in ("encoder", "decoder")]
for command in ["decompress", "compress", "check", "explain", "assemble", *conform]:
    helps = (run(program, *command.split(), "--help").stdout.decode() for program in (old, new))
    before, now = (set(re.findall(r"^ +(?:(-\w), )?(--[\w-]+)", text, re.M)) for text in helps)
    expect(before and set(sum(before, ())) - {""} <= set(sum(now, ())), f"the flags of {command}")

expect(ids(tree) and ids(tree) <= ids(Path(__file__).parent.parent), "the violation ids")

print(f"promises: {results.count(True)} passed, {results.count(False)} failed")
sys.exit(0 if all(results) else 1)
