/* The wire format, and the checks on all that the service sends. See docs/reference/bridge.md. */
#ifndef TOWERMPC_WIRE_H
#define TOWERMPC_WIRE_H

#include <stdint.h>

#include "config.h"

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "the wire format is little-endian"
#endif

/* The last version differs from the one before only in that its demands act one time step late. */
enum { WIRE_VERSION = 4, LATE_VERSION = 4, MAX_MESSAGE_BYTES = 4096 };
enum { MAX_RECORDS = 256, MAX_GAUGES = 16, MAX_BEAMS = 64, MAX_DEMANDS = 120, BLADES = 3 };
enum { SAMPLE = 1, STOP, DEMAND, REFUSAL, DONE, HELLO, RECORDS };

typedef struct {
    char magic[4];
    uint16_t version, kind;
    uint64_t session;
    uint32_t sequence;
    uint16_t gauges, beams;
} Header;

typedef struct {
    Header header;
    double time_step;
    double extent; /* the number of the host's last record */
    char turbine[MAX_IDENTITY_BYTES];
} Hello;

typedef struct {
    Header header;
    double values[MAX_RECORDS + 3 * MAX_GAUGES + 2 * MAX_BEAMS];
} Sample;

/* What follows a reply's header. */
typedef struct {
    char bytes[MAX_MESSAGE_BYTES];
    size_t size;
} Body;

typedef struct {
    int count;
    uint16_t numbers[MAX_RECORDS];
} Records;

typedef struct {
    double torque, pitch[BLADES];
    double contactor, brake, yaw_rate; /* on the wire from version 3 */
} Demand;

/* For this time step and the following ones. */
typedef struct {
    int count;
    Demand steps[MAX_DEMANDS];
} Demands;

enum { ANSWERED = 0, FOR_ANOTHER_REQUEST, TOO_NEW, REFUSED };

/* One of the above, or -1 for a reply of the wrong version or kind. REFUSED sets the error too. */
int reply_parse(const char *reply, size_t size, const Header *request, Body *body, Error *error);
/* On failure these two leave their result as it was. */
int records_parse(const Body *body, int extent, Records *records, Error *error);
int demands_parse(const Body *body, int version, Demands *demands, Error *error);

#endif
