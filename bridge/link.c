#include "link.h"

#include <errno.h>
#include <string.h>

#include "system.h"

/* From zmq.h. */
enum { ZMQ_POLLOUT = 2, ZMQ_DEALER = 5, ZMQ_EVENTS = 15, ZMQ_LINGER = 17, ZMQ_MAXMSGSIZE = 22, ZMQ_RCVTIMEO = 27 };
enum { ZMQ_SNDTIMEO = 28, ZMQ_IMMEDIATE = 39, ZMQ_IPV6 = 42 };
enum { ZMQ_CURVE_PUBLICKEY = 48, ZMQ_CURVE_SECRETKEY = 49, ZMQ_CURVE_SERVERKEY = 50 };
enum { SLICE_MS = 50 };

static int find(void *library, const char *name, void *place) {
    Function function = system_function(library, name);
    memcpy(place, &function, sizeof function);
    return function != NULL;
}

static int load(Zmq *zmq, const char *path, Error *error) {
    Error reason;
    void *library = system_load(path, &reason);
    if (!library) return fail(error, "cannot load libzmq (%s); run `towermpc init` again", reason.text);
#define FIND(name) find(library, "zmq_" #name, &zmq->name)
    if (FIND(ctx_new) && FIND(ctx_term) && FIND(socket) && FIND(close) && FIND(connect) && FIND(setsockopt) &&
        FIND(getsockopt) && FIND(send) && FIND(recv) && FIND(strerror) && find(library, "zmq_errno", &zmq->last_error))
        return 0;
    return fail(error, "%s is not libzmq", path);
}

static int set(Link *link, int option, int value) {
    return link->zmq.setsockopt(link->socket, option, &value, sizeof value);
}

static int set_key(Link *link, int option, const char *key) {
    return *key ? link->zmq.setsockopt(link->socket, option, key, KEY_CHARACTERS + 1) : 0;
}

static int connect_socket(Link *link, Error *error) {
    const Config *config = &link->config;
    const Zmq *zmq = &link->zmq;
    link->context = zmq->ctx_new();
    link->socket = link->context ? zmq->socket(link->context, ZMQ_DEALER) : NULL;
    int64_t most = MAX_MESSAGE_BYTES;
    /* With IMMEDIATE the socket is writable only while connected, which tells a dead service from a hung one. */
    if (!link->socket || set(link, ZMQ_LINGER, 0) || set(link, ZMQ_IMMEDIATE, 1) || set(link, ZMQ_SNDTIMEO, SLICE_MS) ||
        set(link, ZMQ_RCVTIMEO, SLICE_MS) || set(link, ZMQ_IPV6, strchr(config->endpoint, '[') != NULL) ||
        zmq->setsockopt(link->socket, ZMQ_MAXMSGSIZE, &most, sizeof most) ||
        set_key(link, ZMQ_CURVE_SERVERKEY, config->server_key) ||
        set_key(link, ZMQ_CURVE_PUBLICKEY, config->public_key) ||
        set_key(link, ZMQ_CURVE_SECRETKEY, config->secret_key) || zmq->connect(link->socket, config->endpoint))
        return fail(error, "cannot connect to %s: %s; check the endpoint and any keys", config->endpoint,
                    zmq->strerror(zmq->last_error()));
    return 0;
}

static int connected(Link *link) {
    int events = 0;
    size_t size = sizeof events;
    return link->zmq.getsockopt(link->socket, ZMQ_EVENTS, &events, &size) || events & ZMQ_POLLOUT;
}

static int died(const Link *link, Error *error) {
    return fail(error, "the service at %s died: connection lost", link->config.endpoint);
}

/* `request` heads a message of `size` bytes.
 * Waits are counted in slices, not by the clock, so that a job which is suspended and resumed carries on. */
static int send_request(Link *link, Header *request, size_t size, Error *error) {
    const Config *config = &link->config;
    memcpy(request->magic, "TMPC", 4);
    request->version = link->version;
    request->session = link->session;
    request->sequence = link->sequence++;
    link->request = *request;
    link->answering = 0;
    for (int left_ms = config->timeout_ms; left_ms > 0; left_ms -= SLICE_MS) {
        if (link->zmq.send(link->socket, request, size, 0) >= 0) return 0;
        if (request->kind != HELLO && link->zmq.last_error() != EINTR) return died(link, error);
    }
    return fail(error, "no service at %s within %g s: %s", config->endpoint, config->timeout_ms / 1e3,
                *config->server_key ? "it is not running, or it refused this client's key"
                                    : "start `towermpc serve`, or give the keys that it asks for");
}

/* Returns what `reply_parse` makes of the reply to the last request. */
static int await_reply(Link *link, Body *body, Error *error) {
    const Config *config = &link->config;
    for (int left_ms = config->timeout_ms; left_ms > 0; left_ms -= SLICE_MS) {
        char reply[MAX_MESSAGE_BYTES];
        int got = link->zmq.recv(link->socket, reply, sizeof reply, 0);
        if (got < 0 && !connected(link)) return died(link, error);
        if (got < 0) continue;
        int status = reply_parse(reply, (size_t)got, &link->request, body, error);
        if (status != FOR_ANOTHER_REQUEST) return status;
    }
    return fail(error, "the service at %s hangs: no reply within the timeout of %g s", config->endpoint,
                config->timeout_ms / 1e3);
}

static int exchange(Link *link, Header *request, size_t size, Body *body, Error *error) {
    return send_request(link, request, size, error) ? -1 : await_reply(link, body, error);
}

static void end_session(Link *link) {
    Error ignored;
    if (link->awaited) {
        Demands unused;
        link_receive(link, &unused, &ignored);
    }
    if (link->answering) {
        Header stop = {.kind = STOP};
        Body body;
        exchange(link, &stop, sizeof stop, &body, &ignored);
    }
}

int link_open(Link *link, double time_step, int extent, Error *error) {
    if (link->socket)
        end_session(link);
    else if (load(&link->zmq, link->config.libzmq, error) || connect_socket(link, error))
        return -1;
    link->session = system_stamp();
    link->sequence = 0;
    Hello hello = {.header.kind = HELLO, .time_step = time_step, .extent = extent};
    size_t length = strlen(link->config.turbine);
    memcpy(hello.turbine, link->config.turbine, length);
    int may_be_late = time_step > 0 && (float)time_step <= (float)link->config.latency; /* DISCON's precision */
    link->version = may_be_late ? LATE_VERSION : LATE_VERSION - 1;
    for (; link->version > 1; link->version--) { /* version 1 has no hello */
        Body body;
        int status = exchange(link, &hello.header, offsetof(Hello, turbine) + length, &body, error);
        if (status != TOO_NEW) return status || records_parse(&body, extent, &link->records, error) ? -1 : 0;
        link->sequence = 0;
    }
    return 0;
}

int link_send(Link *link, Sample *sample, int count, Error *error) {
    sample->header.kind = SAMPLE;
    if (send_request(link, &sample->header, sizeof(Header) + (size_t)count * sizeof(double), error)) return -1;
    link->awaited = 1;
    return 0;
}

int link_receive(Link *link, Demands *demands, Error *error) {
    Body body;
    link->awaited = 0;
    int status = await_reply(link, &body, error);
    if (status == REFUSED) { /* the service has not counted the message, and holds the session until told to stop */
        link->sequence--;
        link->answering = 1;
    }
    if (status || demands_parse(&body, link->version, demands, error)) return -1;
    link->answering = 1;
    return 0;
}

void link_close(Link *link) {
    const Zmq *zmq = &link->zmq;
    end_session(link);
    if (link->socket) zmq->close(link->socket);
    while (link->context && zmq->ctx_term(link->context) && zmq->last_error() == EINTR) continue;
    link->socket = link->context = NULL;
}
