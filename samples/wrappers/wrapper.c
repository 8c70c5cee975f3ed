/* zlib, following the plans of `relflate conform --format zlib`, with or without `--serve`.
 * With -d it decodes. For another codec, change `convert`. */

#define _POSIX_C_SOURCE 200809L
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

/* The line of the request that is being served. Without one, the plan is in the environment. */
static char *line;

static char *variable(const char *name) {
    return line ? strstr(line, name) + strlen(name) + 1 : getenv(name);
}

/* The next number of a list, which starts over at its end. */
static size_t next(const char *name, char **rest) {
    *rest = *rest && **rest == ',' ? *rest + 1 : variable(name);
    return strtoul(*rest, rest, 10);
}

static int number(const char *name) { return atoi(variable(name)); }

/* Takes up to `*left` bytes of standard input. Returns whether all went well. */
static int convert(int decodes, size_t *left, FILE *out) {
    char *writes = NULL, *flushes = NULL, *reads = NULL;
    z_stream z = {0};
    int status = decodes ? inflateInit(&z)
        : deflateInit2(&z, number("RELFLATE_LEVEL"), Z_DEFLATED, number("RELFLATE_WINDOW_BITS"),
                       number("RELFLATE_MEMORY_LEVEL"), number("RELFLATE_STRATEGY"));
    for (int is_last = 0; !is_last && (status == Z_OK || status == Z_BUF_ERROR);) {
        size_t size = next("RELFLATE_WRITES", &writes), flush = next("RELFLATE_FLUSHES", &flushes);
        size = size < *left ? size : *left;
        Bytef *piece = z.next_in = malloc(size);
        *left -= z.avail_in = fread(piece, 1, size, stdin);
        is_last = z.avail_in == 0;
        do {
            /* With less room, zlib would write a flush's marker for ever. */
            size_t room = next("RELFLATE_READS", &reads) + (flush ? 6 : 0);
            Bytef *buffer = z.next_out = malloc(z.avail_out = room);
            status = decodes ? inflate(&z, Z_NO_FLUSH) : deflate(&z, is_last ? Z_FINISH : (int)flush);
            fwrite(buffer, 1, room - z.avail_out, out);
            free(buffer);
        } while (z.avail_out == 0 && status != Z_STREAM_END);
        free(piece);
    }
    decodes ? inflateEnd(&z) : deflateEnd(&z);
    return status == Z_STREAM_END;
}

int main(int argc, char **argv) {
    int decodes = argc > 1 && strcmp(argv[1], "-d") == 0;
    size_t left = SIZE_MAX, capacity = 0, size;
    if (!getenv("RELFLATE_SERVE")) return !convert(decodes, &left, stdout);
    while (getline(&line, &capacity, stdin) > 0) {
        char *body;
        FILE *out = open_memstream(&body, &size);
        left = strtoul(line, NULL, 10);
        int is_ok = convert(decodes, &left, out);
        fclose(out);
        while (left > 0 && getchar() != EOF) left--;
        printf("%s %zu\n", is_ok ? "ok" : "error", is_ok ? size : 0);
        fwrite(body, 1, is_ok ? size : 0, stdout);
        fflush(stdout);
        free(body);
    }
}
