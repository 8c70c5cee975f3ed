"""zstandard_stream.py encode|decode runs libzstd's streaming functions on the plan's pieces."""

import itertools
import os
import sys
from collections.abc import Iterator

import zstandard


def cycle(name: str, unset: str) -> Iterator[int]:
    return itertools.cycle(map(int, os.environ.get(name, unset).split(",")))


def pieces() -> Iterator[bytes]:
    return itertools.takewhile(bool, map(sys.stdin.buffer.read, cycle("RELFLATE_WRITES", "131072")))


def encode() -> Iterator[bytes]:
    window = int(os.environ.get("RELFLATE_WINDOW_SIZE", "0"))
    options = zstandard.ZstdCompressionParameters(
        compression_level=int(os.environ.get("RELFLATE_NATIVE_LEVEL", "3")),
        window_log=window and max((window - 1).bit_length(), zstandard.WINDOWLOG_MIN),
    )
    encoder = zstandard.ZstdCompressor(compression_params=options).compressobj()
    for piece, flush in zip(pieces(), cycle("RELFLATE_FLUSHES", "0")):
        yield encoder.compress(piece)
        if flush:
            yield encoder.flush(zstandard.COMPRESSOBJ_FLUSH_BLOCK)
    yield encoder.flush()


def decode() -> Iterator[bytes]:
    decoder = zstandard.ZstdDecompressor().decompressobj()
    for piece in pieces():
        while piece:
            if decoder.eof:
                decoder = zstandard.ZstdDecompressor().decompressobj()
            yield decoder.decompress(piece)
            piece = decoder.unused_data
    if not decoder.eof:
        sys.exit("the stream is cut short")


sys.stdout.buffer.writelines({"encode": encode, "decode": decode}[sys.argv[1]]())
