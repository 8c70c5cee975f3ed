"""inflate64_stream.py encode|decode runs inflate64's streaming objects on the plan's pieces."""

import itertools
import os
import sys
from collections.abc import Iterator

import inflate64


def pieces() -> Iterator[bytes]:
    sizes = itertools.cycle(map(int, os.environ.get("RELFLATE_WRITES", "65536").split(",")))
    return itertools.takewhile(bool, map(sys.stdin.buffer.read, sizes))


def encode() -> Iterator[bytes]:
    encoder = inflate64.Deflater()
    yield from map(encoder.deflate, pieces())
    yield encoder.flush()


def decode() -> Iterator[bytes]:
    decoder = inflate64.Inflater()
    yield from map(decoder.inflate, pieces())
    if not decoder.eof:
        sys.exit("the stream is cut short")


sys.stdout.buffer.writelines({"encode": encode, "decode": decode}[sys.argv[1]]())
