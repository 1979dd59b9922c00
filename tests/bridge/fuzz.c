/* Feeds the bridge's two parsers seeded mutations of good input, each in a buffer of its exact size. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "link.h"

static uint64_t state = 1;

static size_t below(size_t limit) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (size_t)(state >> 33) % limit;
}

static char *mutated(const void *good, size_t *size) {
    char work[16384];
    memcpy(work, good, *size);
    for (size_t changes = below(3); changes && *size; changes--) {
        size_t at = below(*size), kind = below(5), run = below(5000);
        if (kind == 0) *size = at;
        if (kind == 1) work[at] = "=\n\r\" #9."[below(8)];
        if (kind == 2 || kind == 3) work[at] = (char)below(256);
        if (kind == 4) memmove(work + at + run, work + at, *size - at), memset(work + at, work[at + run], run), *size += run;
    }
    return memcpy(malloc(*size + !*size), work, *size);
}

int main(int count, char **arguments) {
    static const char text[] = "\xEF\xBB\xBF# c\r\nformat = 1\nendpoint = \"tcp://127.0.0.1:1\"\ntimeout=2.5\nlibzmq = a b\n"
                               "server_key = 0123456789012345678901234567890123456789\n"
                               "public_key = 0123456789012345678901234567890123456789\n"
                               "secret_key = 0123456789012345678901234567890123456789";
    const Header request = {"TMPC", WIRE_VERSION, SAMPLE, 7, 3, 0, 0};
    struct {
        Header header;
        Demand demand;
    } reply = {{"TMPC", WIRE_VERSION, DEMAND, 7, 3, 0, 0}, {4e4, {0.1, 0.1, 0.1}}};
    long rounds = count > 1 ? atol(arguments[1]) : 0, configs = 0, demands = 0;
    for (long round = 0; round < rounds; round++) {
        static Config config;
        Error error;
        Demand demand = {0};
        size_t size = sizeof text - 1;
        char *input = mutated(text, &size);
        if (!config_parse(&config, "fuzz", input, size, &error)) {
            if (!*config.endpoint || config.timeout_ms < 10 || strlen(config.libzmq) >= MAX_PATH_BYTES) abort();
            configs++;
        }
        free(input);
        size = sizeof reply, reply.header.kind = round % 4 ? DEMAND : REFUSAL;
        input = mutated(&reply, &size);
        int status = reply_parse(input, size, &request, &demand, &error);
        if (!isfinite(demand.torque + demand.pitch[0] + demand.pitch[1] + demand.pitch[2]) || (status && demand.torque)) abort();
        demands += !status;
        free(input);
    }
    printf("%ld %ld\n", configs, demands);
    return 0;
}
