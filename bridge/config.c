#include "config.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "system.h"

#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

typedef struct {
    const char *start;
    size_t size;
} Span;

int fail(Error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->text, sizeof error->text, format, arguments);
    va_end(arguments);
    return -1;
}

static int is_blank(char c) { return c == ' ' || c == '\t' || c == '\r'; }

static Span trimmed(const char *start, const char *end) {
    while (start < end && is_blank(*start)) start++;
    while (start < end && is_blank(end[-1])) end--;
    if (end - start >= 2 && *start == '"' && end[-1] == '"') start++, end--;
    return (Span){start, (size_t)(end - start)};
}

static int is(Span span, const char *word) {
    if (span.size != strlen(word)) return 0;
    for (size_t i = 0; i < span.size; i++)
        if (tolower((unsigned char)span.start[i]) != word[i]) return 0;
    return 1;
}

static int copy(char *to, size_t capacity, Span value) {
    if (value.size >= capacity) return -1;
    memcpy(to, value.start, value.size);
    to[value.size] = 0;
    return 0;
}

/* NaN unless the whole value is one number. */
static double as_number(Span value) {
    char text[32], *end = text;
    double parsed = copy(text, sizeof text, value) ? 0 : strtod(text, &end);
    return end == text || *end ? NAN : parsed;
}

/* Returns what is wrong with the entry, or NULL. */
static const char *assign(Config *config, Span key, Span value) {
    if (is(key, "format")) return is(value, "1") ? NULL : "this bridge reads format 1; upgrade towermpc";
    if (is(key, "endpoint")) return copy(config->endpoint, sizeof config->endpoint, value) ? "too long" : NULL;
    if (is(key, "libzmq")) return copy(config->libzmq, sizeof config->libzmq, value) ? "too long" : NULL;
    if (is(key, "turbine")) return copy(config->turbine, sizeof config->turbine, value) ? "too long" : NULL;
    if (is(key, "timeout")) {
        double seconds = as_number(value);
        if (!(seconds >= 0.01 && seconds <= 3600)) return "expected seconds, from 0.01 to 3600";
        config->timeout_ms = (int)(1000 * seconds);
        return NULL;
    }
    if (is(key, "latency")) {
        double seconds = as_number(value);
        if (!(seconds >= 0 && seconds <= 0.1)) return "expected seconds, from 0 to 0.1";
        config->latency = seconds;
        return NULL;
    }
    if (is(key, "records")) {
        double count = as_number(value);
        if (!(count >= FEWEST_RECORDS && count <= MOST_RECORDS)) return "expected a count, from 84 to 65535";
        config->records = (int)count;
        return NULL;
    }
    char *curve = is(key, "server_key")   ? config->server_key
                  : is(key, "public_key") ? config->public_key
                  : is(key, "secret_key") ? config->secret_key
                                          : NULL;
    if (!curve)
        return "unknown key; valid: format, endpoint, libzmq, timeout, latency, records, turbine, server_key, "
               "public_key, secret_key";
    return value.size != KEY_CHARACTERS || copy(curve, KEY_CHARACTERS + 1, value) ? "expected 40 characters" : NULL;
}

int config_parse(Config *config, const char *name, const char *text, size_t size, Error *error) {
    *config = (Config){.libzmq = SYSTEM_LIBZMQ, .timeout_ms = 5000};
    const char *end = text + size;
    if (memchr(text, 0, size)) return fail(error, "%s: not a text file; save it as UTF-8", name);
    if (size >= 3 && !memcmp(text, BYTE_ORDER_MARK, 3)) text += 3;
    for (int number = 1; text < end; number++) {
        const char *newline = memchr(text, '\n', (size_t)(end - text));
        Span line = trimmed(text, newline ? newline : end);
        text = newline ? newline + 1 : end;
        if (!line.size || *line.start == '#' || *line.start == '!') continue;
        const char *sign = memchr(line.start, '=', line.size);
        if (!sign)
            return fail(error,
                        "%s:%d: expected `key = value`; DLL_InFile must name the file of `towermpc init`, or "
                        "DLL_FileName what `towermpc library` prints",
                        name, number);
        Span key = trimmed(line.start, sign);
        const char *problem = assign(config, key, trimmed(sign + 1, line.start + line.size));
        if (problem)
            return fail(error, "%s:%d: %.*s: %s", name, number, key.size < 40 ? (int)key.size : 40, key.start, problem);
    }
    if (!*config->endpoint) return fail(error, "%s: no endpoint", name);
    int keys = !!*config->server_key + !!*config->public_key + !!*config->secret_key;
    if (keys % 3) return fail(error, "%s: give all of server_key, public_key and secret_key, or none", name);
    return 0;
}

int config_is_ours(const char *path) {
    FILE *file = system_open(path);
    char line[MAX_PATH_BYTES];
    int found = 0;
    while (file && !found && ftell(file) <= MAX_CONFIG_BYTES && fgets(line, sizeof line, file)) {
        const char *start = strncmp(line, BYTE_ORDER_MARK, 3) ? line : line + 3, *sign = strchr(start, '=');
        found = sign && (is(trimmed(start, sign), "endpoint") || is(trimmed(start, sign), "format"));
    }
    if (file) fclose(file);
    return found;
}

int config_read(Config *config, const char *path, Error *error) {
    FILE *file = system_open(path);
    if (!file) return fail(error, "cannot open DLL_InFile %s: %s", path, strerror(errno));
    char *text = malloc(MAX_CONFIG_BYTES + 1);
    size_t size = text ? fread(text, 1, MAX_CONFIG_BYTES + 1, file) : 0;
    fclose(file);
    int status = !text                     ? fail(error, "out of memory")
                 : size > MAX_CONFIG_BYTES ? fail(error, "%s: larger than the limit of %d bytes", path, MAX_CONFIG_BYTES)
                                           : config_parse(config, path, text, size, error);
    free(text);
    return status;
}
