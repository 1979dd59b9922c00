/* Feeds the bridge's parsers seeded mutations of good input, each in a buffer of its exact size. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "wire.h"

static uint64_t state = 1;

static size_t below(size_t limit) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (size_t)(state >> 33) % limit;
}

static char *mutated(const void *good, size_t *size) {
    char work[32768];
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

static int config_round(void) {
    static const char text[] = "\xEF\xBB\xBF# c\r\nformat = 1\nendpoint = \"tcp://127.0.0.1:1\"\ntimeout=2.5\nlibzmq = a b\n"
                               "turbine = rotor_radius 63, gearbox_ratio 97\n"
                               "server_key = 0123456789012345678901234567890123456789\n"
                               "public_key = 0123456789012345678901234567890123456789\n"
                               "secret_key = 0123456789012345678901234567890123456789";
    Config config;
    Error error;
    size_t size = sizeof text - 1;
    char *input = mutated(text, &size);
    int accepted = !config_parse(&config, "fuzz", input, size, &error);
    free(input);
    if (accepted && (!*config.endpoint || config.timeout_ms < 10 || strlen(config.libzmq) >= MAX_PATH_BYTES ||
                     strlen(config.turbine) >= MAX_IDENTITY_BYTES))
        abort();
    return accepted;
}

/* Whether a mutation of this reply, or now and then of a refusal, is taken as the answer. */
static int answers(Header request, int kind, const void *content, size_t size, Body *body) {
    char good[2 * MAX_MESSAGE_BYTES];
    Error error;
    Header header = request;
    header.kind = (uint16_t)(below(8) ? kind : REFUSAL);
    memcpy(good, &header, sizeof header);
    memcpy(good + sizeof header, content, size);
    size += sizeof header;
    char *input = mutated(good, &size);
    int status = reply_parse(input, size, &request, body, &error);
    free(input);
    return status == ANSWERED;
}

static int records_round(void) {
    uint16_t numbers[MAX_RECORDS + 8];
    int extent = 129 + (int)below(3200);
    size_t count = below(MAX_RECORDS + 8);
    for (size_t i = 0; i < count; i++) numbers[i] = (uint16_t)(1 + below((size_t)extent + 1));
    Body body;
    Error error;
    Records records = {0};
    if (!answers((Header){"TMPC", 2, HELLO, 7, 0, 0, 0}, RECORDS, numbers, count * sizeof *numbers, &body)) return 0;
    int failed = records_parse(&body, extent, &records, &error);
    if (failed ? records.count : records.count < 1 || records.count > MAX_RECORDS) abort();
    for (int i = 0; i < records.count; i++)
        if (records.numbers[i] < 1 || records.numbers[i] > extent) abort();
    return !failed;
}

static int demands_round(void) {
    const Demand good = {4e4, {0.1, 0.1, 0.1}, 1, 0, 0.01};
    char steps[(MAX_DEMANDS + 16) * sizeof good];
    uint16_t version = (uint16_t)(1 + below(WIRE_VERSION));
    size_t size = version < 3 ? offsetof(Demand, contactor) : sizeof good;
    size_t count = below(version == 1 ? 3 : MAX_DEMANDS + 16);
    for (size_t i = 0; i < count; i++) memcpy(steps + i * size, &good, size);
    Body body;
    Error error;
    Demands demands = {0};
    if (!answers((Header){"TMPC", version, SAMPLE, 7, 3, 0, 0}, DEMAND, steps, count * size, &body)) return 0;
    int failed = demands_parse(&body, version, &demands, &error);
    if (failed ? demands.count || demands.steps[0].torque : demands.count < 1 || demands.count > MAX_DEMANDS) abort();
    for (int i = 0; i < demands.count; i++) {
        const Demand *demand = &demands.steps[i];
        if (!isfinite((float)(demand->torque + demand->pitch[0] + demand->pitch[1] + demand->pitch[2]))) abort();
        if (!isfinite((float)demand->yaw_rate) || (demand->brake != 0 && demand->brake != 1)) abort();
    }
    return !failed;
}

int main(int count, char **arguments) {
    long configs = 0, records = 0, demands = 0;
    for (long rounds = count > 1 ? atol(arguments[1]) : 0; rounds > 0; rounds--) {
        configs += config_round();
        records += records_round();
        demands += demands_round();
    }
    printf("%ld %ld %ld\n", configs, records, demands);
    return 0;
}
