#include "wire.h"

#include <math.h>
#include <string.h>

/* Far beyond any turbine, and well within single precision: N m, rad and rad/s. */
static const double MAX_TORQUE = 1e12, MAX_PITCH = 4, MAX_YAW_RATE = 4;

static int malformed(Error *error) { return fail(error, "the service's reply is malformed"); }

int reply_parse(const char *reply, size_t size, const Header *request, Body *body, Error *error) {
    Header header;
    if (size < sizeof header || memcmp(reply, "TMPC", 4)) return fail(error, "the reply is not from a towermpc service");
    if (size > MAX_MESSAGE_BYTES) return malformed(error);
    memcpy(&header, reply, sizeof header);
    reply += sizeof header;
    size -= sizeof header;
    /* Every service refuses a version that it does not know in version 1. */
    if (request->kind == HELLO && header.version == 1 && header.kind == REFUSAL) return TOO_NEW;
    if (header.version != request->version)
        return fail(error, "the service speaks wire version %d, and this bridge %d", header.version, request->version);
    if (header.session != request->session || header.sequence != request->sequence) return FOR_ANOTHER_REQUEST;
    if (header.kind == REFUSAL) {
        fail(error, "the service refused: %.*s", (int)size, reply);
        return REFUSED;
    }
    if (header.kind != (request->kind == HELLO ? RECORDS : request->kind == STOP ? DONE : DEMAND))
        return malformed(error);
    memcpy(body->bytes, reply, size);
    body->size = size;
    return ANSWERED;
}

int records_parse(const Body *body, int extent, Records *records, Error *error) {
    Records sent = {0};
    if (!body->size || body->size % sizeof *sent.numbers || body->size > sizeof sent.numbers) return malformed(error);
    memcpy(sent.numbers, body->bytes, body->size);
    sent.count = (int)(body->size / sizeof *sent.numbers);
    for (int i = 0; i < sent.count; i++)
        if (sent.numbers[i] < 1 || sent.numbers[i] > extent)
            return fail(error, "the service asks for record %d, and avrSWAP has 1 to %d", sent.numbers[i], extent);
    *records = sent;
    return 0;
}

static int is_switch(double value) { return value == 0 || value == 1; }

static int is_in_range(const Demand *demand) {
    for (int blade = 0; blade < BLADES; blade++)
        if (!(fabs(demand->pitch[blade]) < MAX_PITCH)) return 0;
    if (!is_switch(demand->contactor) || !is_switch(demand->brake)) return 0;
    return fabs(demand->torque) < MAX_TORQUE && fabs(demand->yaw_rate) < MAX_YAW_RATE;
}

/* Before version 3 the contactor stays closed, the brake off and the nacelle still. */
static Demand demand_at(const char *bytes, size_t size) {
    Demand demand = {.contactor = 1};
    memcpy(&demand, bytes, size);
    return demand;
}

int demands_parse(const Body *body, int version, Demands *demands, Error *error) {
    size_t size = version < 3 ? offsetof(Demand, contactor) : sizeof(Demand);
    size_t count = body->size / size;
    size_t most = version == 1 ? 1 : MAX_DEMANDS;
    if (!count || count > most || body->size % size) return malformed(error);
    for (size_t i = 0; i < count; i++) {
        Demand demand = demand_at(body->bytes + i * size, size);
        if (!is_in_range(&demand)) return fail(error, "the service's demand is not finite, or is out of all range");
    }
    for (size_t i = 0; i < count; i++) demands->steps[i] = demand_at(body->bytes + i * size, size);
    demands->count = (int)count;
    return 0;
}
