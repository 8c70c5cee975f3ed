"""Usage: PEER FILE INDEX LENGTH OFFSET…. Prints the seconds that the reads took, and their bytes."""

import sys
import time

import indexed_gzip
import rapidgzip


def main(peer: str, path: str, index: str, length: str, *offsets: str) -> None:
    if peer == "rapidgzip":
        file = rapidgzip.RapidgzipFile(path, parallelization=1)
    else:
        # Its usual buffer would decode 16 MiB for each read.
        file = indexed_gzip.IndexedGzipFile(path, buffer_size=int(length), drop_handles=False)
    file.import_index(index)
    parts = []
    start = time.perf_counter()
    for offset in offsets:
        file.seek(int(offset))
        parts.append(file.read(int(length)))
    seconds = time.perf_counter() - start
    file.close()
    sys.stdout.buffer.write(b"%f\n" % seconds + b"".join(parts))


main(*sys.argv[1:])
