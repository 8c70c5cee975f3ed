#!/usr/bin/env python3
"""Tries well-known encoders and decoders with `relflate conform`, and writes docs/results.md.

With `--keep-scores` it does not try the versions with known bugs again.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE / "shipped"))
import install
import score

ROOT = HERE.parent.parent
BUILT = ROOT / "target" / "results"
RELFLATE = str(ROOT / "target" / "release" / "relflate")
BACK_ENDS = ["miniz_oxide", "zlib-rs", "zlib"]
MOST_SHOWN = 4
NEEDED = "cargo gzip pigz zopfli libdeflate-gzip igzip 7z busybox node npm java javac perl zstd bzip2 lz4 xz lzip brotli compress".split()

PAGE = """\
# Results for other implementations

What [`relflate conform`](trials.md) finds, with its default cases and seed. This command makes the page, and names any
program that it lacks. It takes about four hours on two cores, or a quarter of one with `--keep-scores`.

```
python3 tools/results/make.py
```

## Bugs that were shipped

**Of {blind} bugs that it had never seen, a default trial found {first_served} with `--serve`, and {first_by_process} without.** A model collected
them from package registries after the cases were fixed, without sight of the cases or of any trial's report. They are in
nine formats, and none is in Deflate. Four of the misses are in Deflate64, which had no trial when they were scored.

Today it finds {blind_found} of those, and {known_found} of {known} others, in one way or the other. The cases were shaped on the others, so
that says little about your bug.

Each bug is in a published version. Most are known from a tracker, a changelog or a later version's changes, and the rest were
met in collecting those. It counts as found if a case fails that the version with the fix gets right, or,
where there is no fix, if the failure is the bug's. A [warning](trials.md#rules-that-are-only-warnings) does not count. Where a bug
needs a mode, its wrapper in `tools/results/shipped` follows the plan. [shipped-bugs.csv](shipped-bugs.csv) has each bug and its outcome. Those
that neither way finds:

{missed}

## Encoders

Each is started once for each of {encoder_cases} inputs, and held to `strict`. Counts are of cases.

{encoders}

## Decoders

Each is started once for each of about {decoder_cases} streams. Any exit status but 0 counts as a refusal, even one that a program calls
a warning. A failure on valid streams is named by its [cause](trials.md#causes), or by a case if no cause was found.
A [hazard](conformance.md#hazards) is no failure: 7-Zip refuses Zstandard's `block-larger-than-content`, for one.

{decoders}
"""


def output_of(*command):
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    return done.stdout + done.stderr


def version(*command):
    found = re.search(r"\d+\.\d+(\.\d+)?", output_of(*command))
    return found[0] if found else ""


def packaged(package):
    """For programs that do not tell their version."""
    return version("dpkg-query", "-W", "-f=${Version}", package) if shutil.which("dpkg-query") else ""


def build():
    subprocess.run(["cargo", "build", "-q", "--release", "-p", "relflate"], cwd=ROOT, check=True)
    for back_end in BACK_ENDS:
        command = ["cargo", "build", "-q", "--release", "--features", back_end, "--target-dir", BUILT]
        subprocess.run(command, cwd=HERE / "flate2-filter", check=True)
        shutil.copy(BUILT / "release" / "flate2-filter", BUILT / back_end)
    command = ["cargo", "build", "-q", "--release", "--target-dir", BUILT]
    subprocess.run(command, cwd=HERE / "other-formats", check=True)
    subprocess.run(["javac", "-d", BUILT, HERE / "Gunzip.java"], check=True)


def implementations():
    """The names and commands of the encoders, and of the decoders."""
    lock = (HERE / "flate2-filter" / "Cargo.lock").read_text()
    crates = dict(re.findall(r'name = "(.+)"\nversion = "(.+)"', lock))
    flate2 = [
        (f"flate2 {crates['flate2']}, {name} {crates.get(name, '(C)')}", [str(BUILT / name)])
        for name in BACK_ENDS
    ]
    gzip, pigz = f"GNU gzip {version('gzip', '-V')}", f"pigz {version('pigz', '-V')}"
    libdeflate = f"libdeflate-gzip {version('libdeflate-gzip', '-V')}"
    igzip, seven = f"igzip {packaged('isal')}", f"7-Zip {version('7z')}"
    busybox = f"BusyBox {version('busybox')}"
    python = "import gzip, sys; sys.stdout.buffer.write(gzip.decompress(sys.stdin.buffer.read()))"
    node = "process.stdout.write(zlib.gunzipSync(fs.readFileSync(0)))"
    perl = "gunzip('-', '-', MultiStream => 1, Strict => 1, Transparent => 0) or exit 1"
    encoders = [
        ("relflate", [RELFLATE, "compress"]),
        (gzip, ["gzip"]),
        (pigz, ["pigz"]),
        (f"zopfli {packaged('zopfli')}", ["zopfli", "--i1", "-c", "{in}"]),
        (libdeflate, ["libdeflate-gzip"]),
        (igzip, ["igzip", "-c"]),
        (seven, ["7z", "a", "-tgzip", "{out}", "{in}"]),
        (busybox, ["busybox", "gzip"]),
        *flate2,
    ]
    decoders = [
        ("relflate", [RELFLATE, "decompress", "--format", "gzip"]),
        (gzip, ["gzip", "-d"]),
        (pigz, ["pigz", "-d"]),
        (libdeflate, ["libdeflate-gzip", "-d"]),
        (igzip, ["igzip", "-dc"]),
        (seven, ["7z", "e", "-tgzip", "-so", "{in}"]),
        (busybox, ["busybox", "gunzip"]),
        (f"Python {version(sys.executable, '-V')} gzip", [sys.executable, "-S", "-c", python]),
        (f"Node.js {version('node', '-v')} zlib", ["node", "-e", node]),
        (f"Java {version('java', '-version')}", ["java", "-cp", str(BUILT), "Gunzip"]),
        (f"Perl {version('perl', '-v')} IO::Uncompress, `Strict`", ["perl", "-MIO::Uncompress::Gunzip=gunzip", "-e", perl]),
        *[(name, command + ["-d"]) for name, command in flate2],
    ]
    return encoders, decoders


def other_implementations():
    """The format, the name and the command of each encoder, and of each decoder."""
    crates = dict(re.findall(r'name = "(.+)"\nversion = "(.+)"', (HERE / "other-formats" / "Cargo.lock").read_text()))
    tools = [
        ("zstd", f"zstd {version('zstd', '-V')}", ["zstd", "-c"]),
        ("lz4", f"lz4 {version('lz4', '-V')}", ["lz4", "-c"]),
        ("bzip2", f"bzip2 {version('bzip2', '--help')}", ["bzip2", "-c"]),
        ("xz", f"xz {version('xz', '-V')}", ["xz", "-c", "-1"]),
        ("lzma", f"xz {version('xz', '-V')}", ["xz", "-c", "-1", "-Flzma"]),
        ("lzip", f"lzip {version('lzip', '-V')}", ["lzip", "-c", "-1"]),
        ("brotli", f"brotli {version('brotli', '-V')}", ["brotli", "-c", "-5"]),
        ("compress", f"ncompress {packaged('ncompress')}", ["compress", "-cf"]),
    ]
    filter_of = lambda crate, *flags: [str(BUILT / "release" / "other-formats"), crate, *flags]
    in_rust = [("zstd", "ruzstd"), ("lz4", "lz4_flex"), ("snappy", "snap"), ("bzip2", "bzip2")]
    seven, busybox = f"7-Zip {version('7z')}", f"BusyBox {version('busybox')}"
    encoders = tools + [(form, f"crate {crate} {crates[crate]}", filter_of(crate, "-z")) for form, crate in in_rust[1:3]]
    decoders = [(form, name, [word for word in command if word != "-5"] + ["-d"]) for form, name, command in tools]
    decoders += [(form, f"crate {crate} {crates[crate]}", filter_of(crate)) for form, crate in in_rust]
    decoders += [(form, seven, ["7z", "e", f"-t{form}", "-so", "{in}"]) for form in ["zstd", "bzip2", "xz"]]
    decoders += [("bzip2", busybox, ["busybox", "bunzip2"]), ("xz", busybox, ["busybox", "unxz"])]
    return encoders, decoders


def conform(role, form, name, command):
    print(role, form, name, file=sys.stderr)
    with tempfile.TemporaryDirectory() as saved:
        options = ["--format", form, "--json", "--jobs", str(os.cpu_count()), "--save", saved]
        done = subprocess.run([RELFLATE, "conform", role, *options, "--", *command], stdout=subprocess.PIPE)
    if done.returncode not in (0, 1):
        sys.exit(f"the trial of {name} could not be run")
    return json.loads(done.stdout)


def table(columns, rows):
    lines = [columns, ["---"] * len(columns), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def tally(findings):
    """Those with no reason or cause go by their first case."""
    first_case = {finding["kind"]: finding["case"] for finding in reversed(findings)}

    def label(finding):
        what = finding["cause"] or finding["reason"]
        grave = "" if finding["kind"] in ["valid-refused", "invalid-accepted", "hazard", "hazard-refused"] else finding["kind"] + " "
        return grave + (f"`{what}`" if what else f"like `{first_case[finding['kind']]}`").replace("|", "\\|")

    counts = Counter(map(label, findings))
    shown = [f"{label} {count}" for label, count in counts.most_common(MOST_SHOWN)]
    return ", ".join(shown + [f"and {len(counts) - MOST_SHOWN} more"] * (len(counts) > MOST_SHOWN))


def encoder_cells(report):
    return tally(report["failures"]), tally(report["warnings"])


def decoder_cells(report):
    accepted = [finding for finding in report["failures"] if finding["kind"] == "invalid-accepted"]
    return tally([finding for finding in report["failures"] if finding not in accepted]), tally(accepted)


def findings_table(columns, reports, cells):
    """Those with no findings share a row."""
    rows = []
    for form in dict.fromkeys(form for form, _, _ in reports):
        own = [(name, cells(report)) for other, name, report in reports if other == form]
        clean = [name for name, found in own if not any(found)]
        rows += [[form, "; ".join(clean), "none", "none"]] * bool(clean)
        rows += [[form, name, *(cell or "none" for cell in found)] for name, found in own if any(found)]
    return table(["Format", *columns], rows)


def shipped():
    if "--keep-scores" not in sys.argv:
        score.score()
        score.score(serves=True)
    scores, ways = score.kept(), list(score.OUTCOMES.values())
    is_found = lambda bug, way: scores[score.title(bug)].get(way) not in (None, "", score.MISSED)
    is_missed = lambda bug: not any(is_found(bug, way) for way in ways)
    blind = [bug for bug in install.bugs() if "first_found" in bug]
    known = [bug for bug in install.bugs() if bug not in blind]

    describe = lambda bug: f"- {bug['package']} {bug['version']}, {bug['format']} {bug['role']}: {bug['trigger']}."
    return dict(
        blind=len(blind),
        **{f"first_{way}": sum(way in bug["first_found"] for bug in blind) for way in ways},
        blind_found=sum(not is_missed(bug) for bug in blind),
        known=len(known),
        known_found=sum(not is_missed(bug) for bug in known),
        missed="\n".join(map(describe, filter(is_missed, blind + known))),
    )


def main():
    if missing := [program for program in NEEDED if not shutil.which(program)]:
        sys.exit("these programs are missing: " + ", ".join(missing))
    build()
    encoded, decoded = (
        [(form, name, conform(role, form, name, command)) for form, name, command in [("gzip", *each) for each in ours] + others]
        for role, ours, others in zip(["encoder", "decoder"], implementations(), other_implementations())
    )
    page = PAGE.format(
        **shipped(),
        encoder_cases=encoded[0][2]["cases"],
        decoder_cases=round(decoded[0][2]["cases"], -2),
        encoders=findings_table(["Encoder", "Failures", "Hazards"], encoded, encoder_cells),
        decoders=findings_table(["Decoder", "Fails on valid streams", "Takes invalid ones"], decoded, decoder_cells),
    )
    (ROOT / "docs" / "results.md").write_text(page)


if __name__ == "__main__":
    main()
