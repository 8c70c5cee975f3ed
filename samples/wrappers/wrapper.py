"""Python's zlib, following the plans of `relflate conform --format zlib`, with or without `--serve`.

With -d it decodes. For another codec, change `convert`, and the error that is caught.
"""

import itertools
import os
import sys
import zlib
from collections.abc import Mapping


def convert(data: bytes, plan: Mapping[str, str]) -> bytes:
    def numbers(name: str) -> list[int]:
        return [int(number) for number in plan["RELFLATE_" + name].split(",")]

    (level,), (bits,), (memory,), (strategy,) = map(
        numbers, ["LEVEL", "WINDOW_BITS", "MEMORY_LEVEL", "STRATEGY"]
    )
    pieces, at = [], 0
    for size, flush in itertools.cycle(zip(numbers("WRITES"), numbers("FLUSHES"))):
        if at >= len(data):
            break
        pieces.append((data[at : at + size], flush))
        at += size
    if "-d" not in sys.argv:
        encoder = zlib.compressobj(level, zlib.DEFLATED, bits, memory, strategy)
        return (
            b"".join(encoder.compress(piece) + encoder.flush(flush) for piece, flush in pieces)
            + encoder.flush()
        )
    decoder = zlib.decompressobj()
    output = b"".join(decoder.decompress(piece) for piece, _ in pieces)
    if not decoder.eof:
        raise zlib.error("the stream is unfinished")
    return output


requests, replies = sys.stdin.buffer, sys.stdout.buffer
if "RELFLATE_SERVE" not in os.environ:
    try:
        replies.write(convert(requests.read(), os.environ))
    except zlib.error as error:
        sys.exit(str(error))
else:
    while line := requests.readline():
        length, *variables = line.decode().split()
        try:
            word, body = (
                b"ok",
                convert(requests.read(int(length)), dict(pair.split("=") for pair in variables)),
            )
        except zlib.error as error:
            word, body = b"error", str(error).encode()
        replies.write(b"%s %d\n%s" % (word, len(body), body))
        replies.flush()
