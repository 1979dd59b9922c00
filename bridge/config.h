/* The bridge's input file: `key = value` lines. See docs/reference/bridge.md. */
#ifndef TOWERMPC_CONFIG_H
#define TOWERMPC_CONFIG_H

#include <stddef.h>

enum { MAX_CONFIG_BYTES = 65536, MAX_PATH_BYTES = 4096, KEY_CHARACTERS = 40, MAX_IDENTITY_BYTES = 512 };
/* OrcaFlex's wrapper has the fewest of any host that we know. */
enum { FEWEST_RECORDS = 84, MOST_RECORDS = 65535 };

typedef struct {
    char endpoint[512];
    char libzmq[MAX_PATH_BYTES];
    char server_key[KEY_CHARACTERS + 1], public_key[KEY_CHARACTERS + 1], secret_key[KEY_CHARACTERS + 1];
    char turbine[MAX_IDENTITY_BYTES]; /* passed on to the service, which alone reads it */
    int records; /* how many the host has, or 0 if its record 129 says so */
    int timeout_ms;
    double latency; /* how late a demand may come, s */
} Config;

typedef struct {
    char text[1024];
} Error;

/* Sets the error's text and returns -1, which every function here returns on failure. */
#ifdef __GNUC__
__attribute__((format(printf, 2, 3)))
#endif
int fail(Error *error, const char *format, ...);

int config_parse(Config *config, const char *name, const char *text, size_t size, Error *error);
/* Whether the file has a line that only a bridge's input has. */
int config_is_ours(const char *path);
int config_read(Config *config, const char *path, Error *error);

#endif
