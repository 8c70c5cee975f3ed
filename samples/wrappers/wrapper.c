/* zlib, following the plan of `relflate conform --format zlib`. With -d it decodes. */

#include <stdio.h>
#include <stdlib.h>
#include <zlib.h>

/* The next number of a list, which starts over at its end. */
static long next(const char *name, char **rest) {
    *rest = *rest && **rest ? *rest + 1 : getenv(name);
    return strtol(*rest, rest, 10);
}

static int number(const char *name) { return atoi(getenv(name)); }

int main(int argc, char **argv) {
    char *writes = NULL, *flushes = NULL, *reads = NULL;
    z_stream z = {0};
    int decodes = argc > 1, status = decodes ? inflateInit(&z)
        : deflateInit2(&z, number("RELFLATE_LEVEL"), Z_DEFLATED, number("RELFLATE_WINDOW_BITS"),
                       number("RELFLATE_MEMORY_LEVEL"), number("RELFLATE_STRATEGY"));
    for (int is_last = 0; !is_last && (status == Z_OK || status == Z_BUF_ERROR);) {
        long size = next("RELFLATE_WRITES", &writes), flush = next("RELFLATE_FLUSHES", &flushes);
        Bytef *piece = z.next_in = malloc(size);
        is_last = (z.avail_in = fread(piece, 1, size, stdin)) == 0;
        do {
            /* With less room, zlib would write a flush's marker for ever. */
            long room = next("RELFLATE_READS", &reads) + (flush ? 6 : 0);
            Bytef *buffer = z.next_out = malloc(z.avail_out = room);
            status = decodes ? inflate(&z, Z_NO_FLUSH) : deflate(&z, is_last ? Z_FINISH : flush);
            fwrite(buffer, 1, room - z.avail_out, stdout);
            free(buffer);
        } while (z.avail_out == 0 && status != Z_STREAM_END);
        free(piece);
    }
    return status != Z_STREAM_END;
}
