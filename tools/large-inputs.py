#!/usr/bin/env python3
"""Usage: large-inputs.py FOLDER. Writes the synthetic log and FASTQ files of the `threads` benchmark."""

import random
import sys
import time
from pathlib import Path

SIZE = 300_000_000
rng = random.Random(1)


def skewed(items):
    return items[int(len(items) * rng.random() ** 4)]


def log_lines():
    words = ["".join(rng.choices("etaoinshrdlucmp", k=rng.randint(3, 9))) for _ in range(400)]
    paths = ["/" + "/".join(rng.choices(words, k=rng.randint(1, 4))) for _ in range(5000)]
    agents = [f"Mozilla/5.0 ({system}) AppleWebKit/537.36 Chrome/{version}.0 Safari/537.36"
              for version in range(131, 110, -1) for system in ["Windows NT 10.0", "X11; Linux x86_64", "Macintosh"]]
    clients = [(".".join(str(rng.randrange(256)) for _ in range(4)), skewed(agents)) for _ in range(20_000)]
    now = 1.7e9
    while True:
        now += rng.expovariate(20)
        (address, agent), stamp = skewed(clients), time.strftime("%d/%b/%Y:%H:%M:%S", time.gmtime(now))
        status, size = skewed([200, 200, 304, 301, 404, 500]), int(rng.lognormvariate(8, 1.5))
        yield f'{address} - - [{stamp} +0000] "GET {skewed(paths)} HTTP/1.1" {status} {size} "-" "{agent}"\n'.encode()


def reads():
    """150 bases from a genome of 5 million, with qualities in eight bins."""
    genome = rng.randbytes(5_000_000).translate(b"ACGT" * 64)
    bins = b"J" * 150 + b"F" * 56 + b"A" * 24 + b"<" * 12 + b"7" * 7 + b"-" * 4 + b")" * 2 + b"#"
    for index in range(SIZE):
        start, place = rng.randrange(len(genome) - 150), (1101 + index // 40_000, rng.randrange(1000, 33_000), index % 40_000)
        yield b"@A00123:45:HXYZ2DSXX:1:%d:%d:%d 1:N:0:ACGTTGCA\n%b\n+\n%b\n" % (*place, genome[start:start + 150], rng.randbytes(150).translate(bins))


for name, records in [("access.log", log_lines()), ("reads.fastq", reads())]:
    with open(Path(sys.argv[1]) / name, "wb") as file:
        while file.tell() < SIZE:
            file.write(next(records))
        file.truncate(SIZE)
