/* The client's side of the wire format, over ZeroMQ. See docs/bridge.md. */
#ifndef TOWERMPC_LINK_H
#define TOWERMPC_LINK_H

#include <stdint.h>

#include "config.h"

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "the wire format is little-endian"
#endif

enum { WIRE_VERSION = 1, SENSORS = 10, MAX_GAUGES = 16, MAX_BEAMS = 64, MAX_MESSAGE_BYTES = 4096 };
enum { SAMPLE = 1, STOP, DEMAND, REFUSAL, DONE };

typedef struct {
    char magic[4];
    uint16_t version, kind;
    uint64_t session;
    uint32_t sequence;
    uint16_t gauges, beams;
} Header;

typedef struct {
    Header header;
    double values[1 + SENSORS + 3 * MAX_GAUGES + 2 * MAX_BEAMS];
} Request;

typedef struct {
    double torque, pitch[3];
} Demand;

int link_open(const Config *config, Error *error);
/* The caller sets the values, and the header's counts of gauges and beams. */
int link_exchange(Request *request, Demand *demand, Error *error);
/* Tells the service that the run is over, if it still answers. */
void link_close(void);

/* 0 if the reply answers the request, 1 if it answers another, -1 if it is a refusal or malformed. */
int reply_parse(const char *reply, size_t size, const Header *request, Demand *demand, Error *error);

#endif
