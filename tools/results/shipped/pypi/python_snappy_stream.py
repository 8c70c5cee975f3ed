"""Decodes framed Snappy with python-snappy's streaming object, in the plan's pieces."""

import itertools
import os
import sys

import snappy

sizes = itertools.cycle(map(int, os.environ.get("RELFLATE_WRITES", "65536").split(",")))
decoder = snappy.StreamDecompressor()
for piece in itertools.takewhile(bool, map(sys.stdin.buffer.read, sizes)):
    sys.stdout.buffer.write(decoder.decompress(piece))
sys.stdout.buffer.write(decoder.flush() or b"")
