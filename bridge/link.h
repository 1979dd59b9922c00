/* One turbine's session with the service, over ZeroMQ. */
#ifndef TOWERMPC_LINK_H
#define TOWERMPC_LINK_H

#include "wire.h"

/* libzmq is loaded at run time, so the build needs no headers. */
typedef struct {
    void *(*ctx_new)(void);
    int (*ctx_term)(void *);
    void *(*socket)(void *, int);
    int (*close)(void *);
    int (*connect)(void *, const char *);
    int (*setsockopt)(void *, int, const void *, size_t);
    int (*getsockopt)(void *, int, void *, size_t *);
    int (*send)(void *, const void *, size_t, int);
    int (*recv)(void *, void *, size_t, int);
    int (*last_error)(void);
    const char *(*strerror)(int);
} Zmq;

/* The caller starts from zeros, and fills in `config`. */
typedef struct {
    Config config;
    Zmq zmq;
    void *context, *socket;
    uint64_t session;
    uint32_t sequence;
    uint16_t version;
    int answering;
    Header request;  /* the last one sent */
    int awaited;     /* whether that is a sample whose reply has not been read */
    Records records; /* those that a sample carries, from version 2 */
} Link;

/* Connects, and learns the service's version and which of the records up to `extent` it wants.
 * A link that is open already ends its session, and begins another. */
int link_open(Link *link, double time_step, int extent, Error *error);
/* The caller sets the sample's `count` values, and the header's counts of gauges and beams. */
int link_send(Link *link, Sample *sample, int count, Error *error);
/* Waits for the reply to that sample. */
int link_receive(Link *link, Demands *demands, Error *error);
/* Tells the service that the run is over, if it still answers. */
void link_close(Link *link);

#endif
