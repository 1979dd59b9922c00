/* A Bladed-style controller that takes its demands from the towermpc service. */
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "drop_in.h"
#include "link.h"
#include "system.h"

/* Records are numbered from 1, as in ServoDyn's BladedInterface.f90. */
#define RECORD(number) swap[(number) - 1]

enum { STATUS = 1, TIME = 2, TIME_STEP = 3, MESSAGE_SIZE = 49, PATH_SIZE = 50, ROOT_SIZE = 51 };
enum { BLADE_COUNT = 61, FIRST_LOGGED = 63, SHAFT_THRUST = 110, EXTENT = 129 };
/* Bladed fills in the hub's and the yaw bearing's loads only when asked to. */
enum { LOAD_REQUEST = 79, ALL_LOADS = 4 };
enum { CONTACTOR = 35, BRAKE = 36, BLADE_PITCH = 42, PITCH = 45, TORQUE = 47, YAW_RATE = 48 };
enum { PITCH_OVERRIDE = 55, TORQUE_OVERRIDE = 56, LOGGED_COUNT = 65, LIDAR = 2001, LIDAR_RECORDS = 500 };
/* A user-defined record, which hosts leave alone. It tells the turbines of one process apart. */
enum { RUN_NUMBER = 128, MAX_RUN_NUMBER = 1 << 24 };
enum { FIRST_CALL = 0, LAST_CALL = -1, RESTART = -9 };
enum { WARNED = 1 }; /* aviFAIL: the host shows the message, and goes on */

static const double STEP_TOLERANCE = 1e-3; /* a host may take its time step as a difference of rounded times */

/* One turbine, from its first call to its last. */
typedef struct Run {
    struct Run *next;
    int number;        /* in its RUN_NUMBER, or 0 if its host has no such record */
    const float *swap; /* which tells such a host's turbines apart */
    int extent;        /* the number of its host's last record */
    Link link;
    Child service; /* if it started its own */
    Demands demands;
    int used; /* how many of the demands */
    int has_demand;
    int has_gone_on; /* past its first call */
    float first_step; /* the time step that that call gave */
    Demand demand; /* these two are the last call's */
    float time;
} Run;

/* These are under the lock. */
static Run *runs;
static int last_number;
static double gauges[3 * MAX_GAUGES];
static int gauge_count;

/* For a host in the same process: height, displacement and velocity of each gauge, sent with the next calls. */
EXPORT int towermpc_set_gauges(int count, const double *values) {
    if (count < 0 || count > MAX_GAUGES) return -1;
    system_lock();
    if (count) memcpy(gauges, values, 3 * (size_t)count * sizeof(double));
    gauge_count = count;
    system_unlock();
    return 0;
}

static int whole(float record, int most) { return record >= 1 && record <= (float)most ? (int)record : 0; }

static Run *add_run(const float *swap) {
    Run *run = calloc(1, sizeof *run);
    if (!run) return NULL;
    run->swap = swap;
    system_lock();
    run->next = runs;
    runs = run;
    system_unlock();
    return run;
}

/* A host that clears its records between calls can still run one turbine. */
static Run *find_run(const float *swap) {
    system_lock();
    int is_numbered = 0; /* a process has one host, so if one turbine has the record, all have */
    for (Run *run = runs; run; run = run->next) is_numbered |= run->number;
    int number = is_numbered ? whole(RECORD(RUN_NUMBER), MAX_RUN_NUMBER) : 0;
    Run *run = runs;
    int is_only = run && !run->next && !number && RECORD(STATUS) != FIRST_CALL;
    while (run && !is_only && !(run->number ? run->number == number : run->swap == swap)) run = run->next;
    system_unlock();
    return run;
}

static void end_run(Run *run) {
    if (!run) return;
    system_lock();
    Run **place = &runs;
    while (*place != run) place = &(*place)->next;
    *place = run->next;
    system_unlock();
    link_close(&run->link);
    drop_in_stop(&run->service);
    free(run);
}

/* A host may pad a name with blanks, and need not end it with a zero byte. */
static void copy_name(char *name, const char *given, float size) {
    int length = whole(size, MAX_PATH_BYTES - 1);
    snprintf(name, MAX_PATH_BYTES, "%.*s", length ? length : MAX_PATH_BYTES - 1, given ? given : "");
    for (size_t end = strlen(name); end && name[end - 1] == ' ';) name[--end] = 0;
}

/* Record 129 gives the array's size, if the array is that long. A host whose logging begins beyond it has shown so.
 * A bridge's own input says when its host is smaller, since hosts that were written for it need not show that. */
static int configure(Run *run, const float *swap, const char *input, const char *output, Error *error) {
    char path[MAX_PATH_BYTES], root[MAX_PATH_BYTES];
    Config *config = &run->link.config;
    copy_name(path, input, RECORD(PATH_SIZE));
    if (drop_in_applies(path)) {
        copy_name(root, output, RECORD(ROOT_SIZE));
        if (drop_in_start(&run->service, root, path, config, error)) return -1;
        if (!(RECORD(FIRST_LOGGED) > EXTENT)) config->records = FEWEST_RECORDS;
    } else if (config_read(config, path, error)) {
        return -1;
    }
    int stated = config->records ? 0 : whole(RECORD(EXTENT), MAX_RUN_NUMBER);
    run->extent = config->records ? config->records : stated > EXTENT ? stated : EXTENT;
    return 0;
}

static void number_run(Run *run, float *swap) {
    system_lock();
    run->number = last_number = last_number % MAX_RUN_NUMBER + 1;
    system_unlock();
    RECORD(RUN_NUMBER) = (float)run->number;
}

static int start(Run *run, float *swap, const char *input, const char *output, Error *error) {
    if (!run) return fail(error, "out of memory");
    if (RECORD(BLADE_COUNT) != BLADES) return fail(error, "only three-bladed rotors are supported");
    if (!(RECORD(PATH_SIZE) <= MAX_PATH_BYTES))
        return fail(error, "DLL_InFile is longer than %d bytes", MAX_PATH_BYTES - 1);
    if (configure(run, swap, input, output, error)) return -1;
    if (run->extent >= RUN_NUMBER) number_run(run, swap);
    run->first_step = RECORD(TIME_STEP);
    if (link_open(&run->link, run->first_step, run->extent, error)) return -1;
    if (run->link.version == 1 && run->extent < SHAFT_THRUST)
        return fail(error, "a service of wire version 1 needs record %d: upgrade it", SHAFT_THRUST);
    return 0;
}

static int copy_records(const Link *link, const float *swap, double *values) {
    if (link->version == 1) { /* such a service cannot ask, and takes these */
        double pitch = ((double)RECORD(4) + RECORD(33) + RECORD(34)) / BLADES;
        double fixed[] = {RECORD(3),  RECORD(20), pitch,       RECORD(60), RECORD(27), RECORD(53),
                          RECORD(54), RECORD(83), RECORD(SHAFT_THRUST), RECORD(75), RECORD(77)};
        memcpy(values, fixed, sizeof fixed);
        return sizeof fixed / sizeof *fixed;
    }
    for (int i = 0; i < link->records.count; i++) values[i] = RECORD(link->records.numbers[i]);
    return link->records.count;
}

static uint16_t copy_gauges(double *values) {
    system_lock();
    int count = gauge_count;
    memcpy(values, gauges, 3 * (size_t)count * sizeof(double));
    system_unlock();
    return (uint16_t)count;
}

/* After type, beams, gates and a spare come the speeds, and then each point's x, y and z.
 * A point's distance upwind is measured along the beams' mean direction, wherever the lidar looks. */
static uint16_t copy_beams(const float *swap, int extent, double *values) {
    if (!(extent >= LIDAR + LIDAR_RECORDS - 1 && RECORD(LIDAR) > 0)) return 0;
    int beams = whole(RECORD(LIDAR + 1), MAX_BEAMS), gates = whole(RECORD(LIDAR + 2), MAX_BEAMS);
    int points = beams > gates ? beams : gates;
    const float *speeds = &RECORD(LIDAR + 4), *x = speeds + points, *y = x + points;
    double ahead_x = 0, ahead_y = 0;
    for (int i = 0; i < points; i++) ahead_x += x[i], ahead_y += y[i];
    double length = sqrt(ahead_x * ahead_x + ahead_y * ahead_y);
    for (int i = 0; i < points; i++) {
        values[2 * i] = speeds[i];
        values[2 * i + 1] = length > 0 ? x[i] * (ahead_x / length) + y[i] * (ahead_y / length) : 0;
    }
    return (uint16_t)points;
}

static int send_sample(Run *run, const float *swap, Error *error) {
    Sample sample;
    int count = copy_records(&run->link, swap, sample.values);
    sample.header.gauges = copy_gauges(sample.values + count);
    count += 3 * sample.header.gauges;
    sample.header.beams = copy_beams(swap, run->extent, sample.values + count);
    count += 2 * sample.header.beams;
    return link_send(&run->link, &sample, count, error);
}

static int receive_demands(Run *run, Error *error) {
    run->used = 0;
    return link_receive(&run->link, &run->demands, error);
}

/* The host waits for the answer to each sample. */
static int next_demand(Run *run, const float *swap, Error *error) {
    if (run->used == run->demands.count && (send_sample(run, swap, error) || receive_demands(run, error))) return -1;
    run->demand = run->demands.steps[run->used++];
    return 0;
}

/* Each demand acts one time step late, so the host takes that step while the service works. The first acts twice. */
static int next_late_demand(Run *run, const float *swap, Error *error) {
    if (!run->has_demand) {
        if (next_demand(run, swap, error)) return -1;
        run->used = 0;
        return 0;
    }
    if (run->link.awaited && receive_demands(run, error)) return -1;
    run->demand = run->demands.steps[run->used++];
    return run->used == run->demands.count ? send_sample(run, swap, error) : 0;
}

/* Not if the host keeps no clock, or if single precision can no longer tell one time step from the next. */
static int is_repeated(const Run *run, const float *swap) {
    float time = RECORD(TIME);
    return run->has_demand && time == run->time && time > 0 && RECORD(TIME_STEP) > 2 * FLT_EPSILON * time;
}

static void write_demand(float *swap, const Demand *demand) {
    for (int blade = 0; blade < BLADES; blade++) RECORD(BLADE_PITCH + blade) = (float)demand->pitch[blade];
    RECORD(PITCH) = (float)((demand->pitch[0] + demand->pitch[1] + demand->pitch[2]) / BLADES);
    RECORD(TORQUE) = (float)demand->torque;
    RECORD(CONTACTOR) = (float)demand->contactor;
    RECORD(BRAKE) = (float)demand->brake;
    RECORD(YAW_RATE) = (float)demand->yaw_rate;
    RECORD(PITCH_OVERRIDE) = RECORD(TORQUE_OVERRIDE) = RECORD(LOGGED_COUNT) = 0;
    RECORD(LOAD_REQUEST) = ALL_LOADS;
}

/* The first call of ROSCO's Python simulator has a made-up time step, so the run begins again with the second's. */
static int confirm_time_step(Run *run, const float *swap, Error *error) {
    float time_step = RECORD(TIME_STEP);
    run->has_gone_on = 1;
    if (!(time_step > 0 && fabs(time_step / run->first_step - 1) > STEP_TOLERANCE)) return 0;
    run->has_demand = run->used = run->demands.count = 0;
    return link_open(&run->link, time_step, run->extent, error);
}

static int step(Run *run, float *swap, Error *error) {
    if (!run)
        return fail(error, "the bridge was not started: the first call must have status 0, and the host must keep "
                           "record %d from call to call", RUN_NUMBER);
    if (run->has_demand && RECORD(TIME) < run->time)
        return fail(error, "the time went back from %g s to %g s, and the controller cannot", run->time, RECORD(TIME));
    if (run->has_demand && !run->has_gone_on && confirm_time_step(run, swap, error)) return -1;
    int is_late = run->link.version == LATE_VERSION;
    if (!is_repeated(run, swap) && (is_late ? next_late_demand : next_demand)(run, swap, error)) return -1;
    run->has_demand = 1;
    run->time = RECORD(TIME);
    write_demand(swap, &run->demand);
    return 0;
}

EXPORT void DISCON(float *swap, int *failed, const char *input, char *output, char *message) {
    Error error;
    float status = RECORD(STATUS);
    Run *run = find_run(swap);
    *failed = 0;
    if (status == FIRST_CALL) {
        end_run(run);
        run = add_run(swap);
        *failed = start(run, swap, input, output, &error);
    }
    if (status == RESTART) *failed = fail(&error, "a run cannot be restarted from a checkpoint");
    if (status >= 0 && !*failed) *failed = step(run, swap, &error);
    if (status == LAST_CALL || *failed)
        end_run(run);
    else if (run && drop_in_warns(&run->service, &error))
        *failed = WARNED;
    int capacity = whole(RECORD(MESSAGE_SIZE), 1 << 20);
    if (*failed && capacity) snprintf(message, (size_t)capacity, "towermpc: %s", error.text);
}
