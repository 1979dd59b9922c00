/* The service that the library of `towermpc library` starts for each run. See docs/reference/bridge.md. */
#ifndef TOWERMPC_DROP_IN_H
#define TOWERMPC_DROP_IN_H

#include "config.h"

/* The caller starts from zeros. */
typedef struct {
    long process;
    int lifeline; /* the service's standard input. It ends when this closes, even if the host is killed */
    int messages; /* its standard output */
} Child;

/* Whether this library knows a Python, and DLL_InFile is not a bridge's own input. */
int drop_in_applies(const char *input);
/* Waits until the service is ready, and takes its endpoint into `config`. */
int drop_in_start(Child *child, const char *root, const char *input, Config *config, Error *error);
/* Whether the service has a warning for the host. It never waits. */
int drop_in_warns(Child *child, Error *warning);
/* The service is gone when this returns. */
void drop_in_stop(Child *child);

#endif
