/* A Bladed-style controller that hands every call to the towermpc service. */
#include <stdio.h>
#include <string.h>

#include "link.h"

#define EXPORT __attribute__((visibility("default")))
/* Records are numbered from 1, as in ServoDyn's BladedInterface.f90. */
#define RECORD(number) swap[(number) - 1]

enum { LIDAR = 2001, LIDAR_RECORDS = 500 };

static double gauges[3 * MAX_GAUGES];
static int gauge_count;

/* For a host in the same process: height, displacement and velocity of each gauge, sent with the next calls. */
EXPORT int towermpc_set_gauges(int count, const double *values) {
    if (count < 0 || count > MAX_GAUGES) return -1;
    if (count) memcpy(gauges, values, 3 * (size_t)count * sizeof(double));
    gauge_count = count;
    return 0;
}

static int whole(float record, int most) { return record >= 1 && record <= (float)most ? (int)record : 0; }

static int start(const float *swap, const char *input, Error *error) {
    static Config config;
    char path[MAX_PATH_BYTES];
    if (RECORD(61) != 3) return fail(error, "only three-bladed rotors are supported");
    if (!(RECORD(50) <= MAX_PATH_BYTES)) return fail(error, "DLL_InFile is longer than %d bytes", MAX_PATH_BYTES - 1);
    int length = whole(RECORD(50), MAX_PATH_BYTES - 1);
    snprintf(path, sizeof path, "%.*s", length ? length : MAX_PATH_BYTES - 1, input);
    for (size_t end = strlen(path); end && path[end - 1] == ' ';) path[--end] = 0;
    return config_read(&config, path, error) || link_open(&config, error) ? -1 : 0;
}

/* After type, beams, gates and a spare come the speeds, and then each point's x, y and z. */
static int copy_beams(const float *swap, double *values) {
    if (!(RECORD(129) >= LIDAR + LIDAR_RECORDS - 1 && RECORD(LIDAR) > 0)) return 0;
    int beams = whole(RECORD(LIDAR + 1), MAX_BEAMS), gates = whole(RECORD(LIDAR + 2), MAX_BEAMS);
    int points = beams > gates ? beams : gates;
    for (int i = 0; i < points; i++) {
        values[2 * i] = RECORD(LIDAR + 4 + i);
        values[2 * i + 1] = -RECORD(LIDAR + 4 + points + i);
    }
    return points;
}

static int step(float *swap, Error *error) {
    Request request = {
        .header.gauges = (uint16_t)gauge_count,
        .values = {RECORD(3), RECORD(20), ((double)RECORD(4) + RECORD(33) + RECORD(34)) / 3, RECORD(60), RECORD(27),
                   RECORD(53), RECORD(54), RECORD(83), RECORD(110), RECORD(75), RECORD(77)},
    };
    double *rest = request.values + 1 + SENSORS;
    memcpy(rest, gauges, 3 * (size_t)gauge_count * sizeof(double));
    request.header.beams = (uint16_t)copy_beams(swap, rest + 3 * gauge_count);
    Demand demand;
    if (link_exchange(&request, &demand, error)) return -1;
    for (int blade = 0; blade < 3; blade++) RECORD(42 + blade) = (float)demand.pitch[blade];
    RECORD(45) = (float)((demand.pitch[0] + demand.pitch[1] + demand.pitch[2]) / 3);
    RECORD(47) = (float)demand.torque;
    RECORD(35) = 1;                                                      /* generator on */
    RECORD(36) = RECORD(48) = RECORD(55) = RECORD(56) = RECORD(65) = 0; /* no brake, yaw, overrides or logging */
    return 0;
}

EXPORT void DISCON(float *swap, int *failed, const char *input, char *output, char *message) {
    (void)output;
    Error error;
    float status = RECORD(1);
    *failed = 0;
    if (status == -1) link_close();
    else if (status == -9) *failed = fail(&error, "a run cannot be restarted from a checkpoint");
    else if (status >= 0) *failed = (status == 0 && start(swap, input, &error)) || step(swap, &error) ? -1 : 0;
    if (!*failed) return;
    link_close();
    int capacity = whole(RECORD(49), 1 << 20);
    if (capacity) snprintf(message, (size_t)capacity, "towermpc: %s", error.text);
}
