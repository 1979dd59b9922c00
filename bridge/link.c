#include "link.h"

#include <dlfcn.h>
#include <errno.h>
#include <math.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

/* From zmq.h. libzmq is loaded at run time, so the build needs no headers. */
enum { ZMQ_POLLOUT = 2, ZMQ_DEALER = 5, ZMQ_EVENTS = 15, ZMQ_LINGER = 17, ZMQ_MAXMSGSIZE = 22, ZMQ_RCVTIMEO = 27 };
enum { ZMQ_SNDTIMEO = 28, ZMQ_IMMEDIATE = 39, ZMQ_IPV6 = 42 };
enum { ZMQ_CURVE_PUBLICKEY = 48, ZMQ_CURVE_SECRETKEY = 49, ZMQ_CURVE_SERVERKEY = 50 };
enum { SLICE_MS = 50 };

static struct {
    void *(*ctx_new)(void);
    int (*ctx_term)(void *);
    void *(*socket)(void *, int);
    int (*close)(void *);
    int (*connect)(void *, const char *);
    int (*setsockopt)(void *, int, const void *, size_t);
    int (*getsockopt)(void *, int, void *, size_t *);
    int (*send)(void *, const void *, size_t, int);
    int (*recv)(void *, void *, size_t, int);
    const char *(*strerror)(int);
} zmq;

static struct {
    Config config;
    void *context, *socket;
    uint64_t session;
    uint32_t sequence;
    int answering;
} state;

static int64_t nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

static int load(const char *path, Error *error) {
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (!library) return fail(error, "cannot load libzmq (%s); run `towermpc init` again", dlerror());
#define BIND(name) (*(void **)&zmq.name = dlsym(library, "zmq_" #name))
    if (BIND(ctx_new) && BIND(ctx_term) && BIND(socket) && BIND(close) && BIND(connect) && BIND(setsockopt) &&
        BIND(getsockopt) && BIND(send) && BIND(recv) && BIND(strerror))
        return 0;
    return fail(error, "%s is not libzmq", path);
}

static int set(int option, int value) { return zmq.setsockopt(state.socket, option, &value, sizeof value); }

static int set_key(int option, const char *key) {
    return *key ? zmq.setsockopt(state.socket, option, key, KEY_CHARACTERS + 1) : 0;
}

int link_open(const Config *config, Error *error) {
    link_close();
    if (load(config->libzmq, error)) return -1;
    state.config = *config;
    state.session = (uint64_t)getpid() << 40 ^ (uint64_t)nanoseconds();
    state.sequence = 0;
    state.context = zmq.ctx_new();
    state.socket = state.context ? zmq.socket(state.context, ZMQ_DEALER) : NULL;
    int64_t most = MAX_MESSAGE_BYTES;
    /* With IMMEDIATE the socket is writable only while connected, which tells a dead service from a hung one. */
    if (!state.socket || set(ZMQ_LINGER, 0) || set(ZMQ_IMMEDIATE, 1) || set(ZMQ_SNDTIMEO, SLICE_MS) ||
        set(ZMQ_RCVTIMEO, SLICE_MS) || set(ZMQ_IPV6, strchr(config->endpoint, '[') != NULL) ||
        zmq.setsockopt(state.socket, ZMQ_MAXMSGSIZE, &most, sizeof most) ||
        set_key(ZMQ_CURVE_SERVERKEY, config->server_key) || set_key(ZMQ_CURVE_PUBLICKEY, config->public_key) ||
        set_key(ZMQ_CURVE_SECRETKEY, config->secret_key) || zmq.connect(state.socket, config->endpoint))
        return fail(error, "cannot connect to %s: %s; check the endpoint and any keys", config->endpoint,
                    zmq.strerror(errno));
    return 0;
}

int reply_parse(const char *reply, size_t size, const Header *request, Demand *demand, Error *error) {
    Header header;
    if (size < sizeof header || memcmp(reply, "TMPC", 4)) return fail(error, "the reply is not from a towermpc service");
    memcpy(&header, reply, sizeof header);
    reply += sizeof header, size -= sizeof header;
    if (header.version != WIRE_VERSION)
        return fail(error, "the service speaks wire version %d, and this bridge %d", header.version, WIRE_VERSION);
    if (header.session != request->session || header.sequence != request->sequence) return 1;
    if (header.kind == REFUSAL) return fail(error, "the service refused: %.*s", (int)size, reply);
    if (request->kind == STOP && header.kind == DONE) return 0;
    if (header.kind != DEMAND || size != sizeof *demand) return fail(error, "the service's reply is malformed");
    Demand sent;
    memcpy(&sent, reply, size);
    if (!(fabs(sent.torque) < 1e12 && fabs(sent.pitch[0]) < 4 && fabs(sent.pitch[1]) < 4 && fabs(sent.pitch[2]) < 4))
        return fail(error, "the service's demand is not finite, or is out of all range");
    *demand = sent;
    return 0;
}

static int connected(void) {
    int events = 0;
    size_t size = sizeof events;
    return zmq.getsockopt(state.socket, ZMQ_EVENTS, &events, &size) || events & ZMQ_POLLOUT;
}

/* Waits are counted in slices, not by the clock, so that a job which is suspended and resumed carries on. */
static int exchange(Request *request, size_t size, Demand *demand, Error *error) {
    const Config *config = &state.config;
    const char *where = config->endpoint;
    Header *header = &request->header;
    memcpy(header->magic, "TMPC", 4);
    header->version = WIRE_VERSION, header->session = state.session, header->sequence = state.sequence++;
    int left_ms = config->timeout_ms;
    state.answering = 0;
    while (zmq.send(state.socket, request, size, 0) < 0) {
        if (header->sequence && errno != EINTR) return fail(error, "the service at %s died: connection lost", where);
        if ((left_ms -= SLICE_MS) <= 0)
            return fail(error, "no service at %s within %g s: %s", where, config->timeout_ms / 1e3,
                        *config->server_key ? "it is not running, or it refused this client's key"
                                            : "start `towermpc serve`, or give the keys that it asks for");
    }
    for (left_ms = config->timeout_ms; left_ms > 0; left_ms -= SLICE_MS) {
        char reply[MAX_MESSAGE_BYTES];
        int got = zmq.recv(state.socket, reply, sizeof reply, 0);
        if (got < 0 && !connected()) return fail(error, "the service at %s died: connection lost", where);
        if (got < 0) continue;
        int status = reply_parse(reply, (size_t)got < sizeof reply ? (size_t)got : sizeof reply, header, demand, error);
        state.answering = status == 0;
        if (status <= 0) return status;
    }
    return fail(error, "the service at %s hangs: no reply within the timeout of %g s", where, config->timeout_ms / 1e3);
}

int link_exchange(Request *request, Demand *demand, Error *error) {
    if (!state.socket) return fail(error, "the bridge was not started: the first call must have status 0");
    size_t values = 1u + SENSORS + 3u * request->header.gauges + 2u * request->header.beams;
    request->header.kind = SAMPLE;
    return exchange(request, sizeof(Header) + values * sizeof(double), demand, error);
}

void link_close(void) {
    if (state.socket && state.answering) {
        Request request = {.header.kind = STOP};
        Demand demand;
        Error ignored;
        exchange(&request, sizeof(Header), &demand, &ignored);
    }
    if (state.socket) zmq.close(state.socket);
    while (state.context && zmq.ctx_term(state.context) && errno == EINTR) continue;
    state.socket = state.context = NULL;
    state.answering = 0;
}
