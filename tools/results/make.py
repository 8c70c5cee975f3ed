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
OTHER_CASES = 600
NEEDED = "cargo gzip pigz zopfli libdeflate-gzip igzip 7z busybox node npm java javac perl zstd bzip2 lz4".split()

PAGE = """\
# Results for other implementations

What [`relflate conform`](trials.md) finds in well-known implementations, with its default
cases and seed. This command makes the page, in about an hour on two cores, and names any program that it lacks:

```
python3 tools/results/make.py
```

## Bugs that were shipped

Each of these published versions has a bug, which its tracker, its changelog or a later version's changes show. A default trial
finds **{found} of {bugs}**. A bug counts as found if a case fails that the version with the fix gets right, or, where there is no
fix, if the failure is the bug's. Where a bug needs a mode, its wrapper in `tools/results/shipped` follows the plan.

The cases were designed with {known} of these in view. The {unseen} marked † were collected afterwards, by a model that had not seen the cases, and the first
trial of them found {unseen_found}. Cases for the missed kinds were then added, so that first figure is the better guide to bugs that are not listed.
A decoder that refuses a block without a distance code gets only the warning for [that hazard](conformance.md#hazards), which counts here as not found.

{shipped}

## Encoders

Each gets {encoder_cases} inputs of about {inputs} MB in all, with `--format gzip` under `strict`. They are made to find faults, and some
follow from the encoder's own output, so the ratio is no benchmark. Features are those that the encoder never used here.

{encoders}

## Decoders

Each gets {decoder_cases} gzip streams, and may take or refuse those that only `compat` takes. The last column counts the
further streams that it takes though `strict` does not. Any exit status but 0 counts as a refusal, even
one that a program calls a warning. A count of hazards is of valid streams refused.

{decoders}

### Invalid streams that were accepted

{accepted}

### Other failures

{others}

## Decoders of Zstandard, bzip2 and LZ4

Each gets {other_cases} samples of its format's relation, a third of them damaged, under `--profile strict`. So every invalid
file that it takes is counted, though [some are only warnings by default](conformance.md#any-format).

{other_formats}

Samples use rare features freely, so one that a decoder lacks fills its "valid refused" column and may hide other faults.
BusyBox and 7-Zip refuse bzip2's randomised blocks, and `lz4_flex` refuses a frame that names a dictionary and stops reading
at an empty block. 7-Zip's other refusals have not been traced to a cause.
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
        *[(f"relflate --level {n}", [RELFLATE, "compress", "--level", n]) for n in ["1", "6", "12"]],
        *[(f"{gzip} {level}", ["gzip", level]) for level in ["-1", "-9"]],
        (pigz, ["pigz"]),
        (f"zopfli {packaged('zopfli')}", ["zopfli", "-c", "{in}"]),
        *[(f"{libdeflate} {level}", ["libdeflate-gzip", level]) for level in ["-1", "-12"]],
        *[(f"{igzip} {level}", ["igzip", level, "-c"]) for level in ["-0", "-3"]],
        (seven, ["7z", "a", "-tgzip", "{out}", "{in}"]),
        (busybox, ["busybox", "gzip"]),
        *flate2,
    ]
    decoders = [
        ("relflate", [RELFLATE, "decompress", "--format", "gzip"]),
        ("relflate --profile strict", [RELFLATE, "-d", "--format", "gzip", "--profile", "strict"]),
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


def other_decoders():
    """The format, the name and the command of each."""
    crates = dict(re.findall(r'name = "(.+)"\nversion = "(.+)"', (HERE / "other-formats" / "Cargo.lock").read_text()))
    python = "import bz2, sys; sys.stdout.buffer.write(bz2.decompress(sys.stdin.buffer.read()))"
    decoders = [(form, "relflate", [RELFLATE, "-d", "--format", form]) for form in ["zstd", "bzip2", "lz4"]]
    decoders += [(form, f"{form} {version(form, '--help' if form == 'bzip2' else '-V')}", [form, "-dc"]) for form in ["zstd", "bzip2", "lz4"]]
    decoders += [(form, f"7-Zip {version('7z')}", ["7z", "e", f"-t{form}", "-so", "{in}"]) for form in ["zstd", "bzip2"]]
    decoders += [
        ("bzip2", f"BusyBox {version('busybox')}", ["busybox", "bunzip2"]),
        ("bzip2", f"Python {version(sys.executable, '-V')} bz2", [sys.executable, "-S", "-c", python]),
    ]
    for form, crate in [("zstd", "ruzstd"), ("bzip2", "bzip2"), ("lz4", "lz4_flex")]:
        decoders.append((form, f"crate {crate} {crates[crate]}", [str(BUILT / "release" / "other-formats"), crate]))
    return sorted(decoders, key=lambda decoder: decoder[0], reverse=True)


def other_row(form, name, command):
    report = conform("decoder", name, command, "--profile", "strict", "--cases", str(OTHER_CASES), form=form)
    counts = [len(of_kind(report, *kinds)) for kinds in [["wrong-output"], ["valid-refused"], ["crash", "hang", "endless-output"]]]
    return [form, name, *counts, tally(of_kind(report, "invalid-accepted")), len(report["warnings"])]


def conform(role, name, command, *options, form="gzip"):
    print(role, name, *options, file=sys.stderr)
    with tempfile.TemporaryDirectory() as saved:
        options = ["--format", form, "--json", "--jobs", str(os.cpu_count()), "--save", saved, *options]
        done = subprocess.run([RELFLATE, "conform", role, *options, "--", *command], stdout=subprocess.PIPE)
    if done.returncode not in (0, 1):
        sys.exit(f"the trial of {name} could not be run")
    return json.loads(done.stdout)


def table(columns, rows):
    lines = [columns, ["---"] * len(columns), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def tally(findings):
    counts = Counter(finding["reason"] or finding["kind"] for finding in findings)
    return ", ".join(f"`{reason}` {count}" for reason, count in counts.most_common()) or "none"


def of_kind(report, *kinds):
    return [finding for finding in report["failures"] if finding["kind"] in kinds]


def encoder_row(name, report):
    usage = report["usage"]
    aside = {"several-members", "optional-header-fields"}
    unused = ", ".join(feature for feature in usage["unused_features"] if feature not in aside)
    findings = [tally(report["failures"]), tally(report["warnings"])]
    return [name, *findings, f"{usage['ratio']:.3f}", usage["farthest_match"], unused or "none"]


def decoder_row(name, report, strict):
    kinds = [["wrong-output"], ["valid-refused"], ["invalid-accepted"], ["crash", "hang", "endless-output"]]
    lenient = len(of_kind(strict, "invalid-accepted")) - len(of_kind(report, "invalid-accepted"))
    name += f" ({report['skipped']} not run)" if report["skipped"] else ""
    return [name, *(len(of_kind(report, *some)) for some in kinds), tally(report["warnings"]), lenient]


def other_failures(name, report):
    for kind in ["wrong-output", "valid-refused", "crash", "hang", "endless-output"]:
        cases = [f"`{finding['case']}`" for finding in of_kind(report, kind)]
        if cases:
            more = f" and {len(cases) - 4} more" if len(cases) > 4 else ""
            yield [name, f"`{kind}`", ", ".join(cases[:4]) + more]


def shipped():
    if "--keep-scores" not in sys.argv:
        score.score()
    scores = score.kept()
    bugs = sorted(install.bugs(), key=lambda bug: (bug["role"] == "decoder", bug["registry"], bug["package"]))

    def row(bug):
        version = f"{bug['registry']} {bug['package']} {bug['version']}"
        found = scores[score.title(bug)]
        return [
            (f"[{version}]({bug['source']})" if "source" in bug else version) + (" †" if "first_trial" in bug else ""),
            bug["role"],
            bug.get("fixed", "none"),
            bug["trigger"][0].upper() + bug["trigger"][1:],
            f"`{found['kind']}`, by `{found['case']}`" if found else "**not found**",
        ]

    unseen = [bug["first_trial"] for bug in bugs if "first_trial" in bug]
    return dict(
        bugs=len(bugs),
        found=sum(bool(scores[score.title(bug)]) for bug in bugs),
        known=len(bugs) - len(unseen),
        unseen=len(unseen),
        unseen_found=unseen.count("found"),
        shipped=table(["Version", "Role", "Fix", "Trigger", "Result"], map(row, bugs)),
    )


def main():
    if missing := [program for program in NEEDED if not shutil.which(program)]:
        sys.exit("these programs are missing: " + ", ".join(missing))
    build()
    encoders, decoders = implementations()
    encoded = [(name, conform("encoder", name, command)) for name, command in encoders]
    decoded = [
        (name, conform("decoder", name, command), conform("decoder", name, command, "--profile", "strict"))
        for name, command in decoders
    ]
    accepted = [(name, of_kind(report, "invalid-accepted")) for name, report, _ in decoded]
    page = PAGE.format(
        **shipped(),
        inputs=round(encoded[0][1]["usage"]["input_bytes"] / 1e6),
        encoder_cases=encoded[0][1]["cases"],
        decoder_cases=decoded[0][1]["cases"],
        encoders=table(
            ["Encoder", "Failures", "Hazards", "Ratio", "Farthest match", "Features not used"],
            [encoder_row(*result) for result in encoded],
        ),
        decoders=table(
            ["Decoder", "Wrong output", "Valid refused", "Invalid accepted", "Crash or hang", "Hazards", "Only `compat`"],
            [decoder_row(*result) for result in decoded],
        ),
        accepted=table(["Decoder", "Rules broken"], [[name, tally(found)] for name, found in accepted if found]),
        other_cases=OTHER_CASES,
        other_formats=table(
            ["Format", "Decoder", "Wrong output", "Valid refused", "Crash or hang", "Invalid accepted", "Damaged but valid, refused"],
            [other_row(*decoder) for decoder in other_decoders()],
        ),
        others=table(
            ["Decoder", "Failure", "Cases"],
            [row for name, report, _ in decoded for row in other_failures(name, report)],
        ),
    )
    (ROOT / "docs" / "results.md").write_text(page)


if __name__ == "__main__":
    main()
