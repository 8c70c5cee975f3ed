"""Decodes gzip members with isal's streaming object, in the plan's pieces."""

import itertools
import os
import sys

from isal import isal_zlib

decoder = isal_zlib.decompressobj(31)
for size in itertools.cycle(os.environ.get("RELFLATE_WRITES", "65536").split(",")):
    piece = sys.stdin.buffer.read(int(size))
    if not piece:
        break
    while piece:
        if decoder.eof:
            decoder = isal_zlib.decompressobj(31)
        sys.stdout.buffer.write(decoder.decompress(piece))
        piece = decoder.unused_data
if not decoder.eof:
    sys.exit("the stream is cut short")
