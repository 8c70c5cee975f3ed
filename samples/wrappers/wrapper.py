"""Python's zlib, following the plan of `relflate conform --format zlib`. With -d it decodes."""

import itertools, os, sys, zlib


def plan(name):
    return [int(number) for number in os.environ["RELFLATE_" + name].split(",")]


(level,), (bits,), (memory,), (strategy,) = map(plan, ["LEVEL", "WINDOW_BITS", "MEMORY_LEVEL", "STRATEGY"])
decodes, out = "-d" in sys.argv, sys.stdout.buffer
codec = zlib.decompressobj() if decodes else zlib.compressobj(level, zlib.DEFLATED, bits, memory, strategy)
for size, flush in itertools.cycle(zip(plan("WRITES"), plan("FLUSHES"))):
    if not (piece := sys.stdin.buffer.read(size)):
        break
    out.write(codec.decompress(piece) if decodes else codec.compress(piece) + codec.flush(flush))
out.write(codec.flush())
sys.exit("the stream is unfinished" if decodes and not codec.eof else 0)
