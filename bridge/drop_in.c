#include "drop_in.h"

#include <string.h>

#include "system.h"

/* `towermpc library` writes its Python's path after this mark, in a copy of the library. So any copy of that works. */
#define MARK "towermpc's Python:"
static volatile const char PYTHON[sizeof MARK + MAX_PATH_BYTES] = MARK;

static void python_path(char *path) {
    for (size_t i = 0; i < MAX_PATH_BYTES; i++) path[i] = PYTHON[sizeof MARK - 1 + i];
}

int drop_in_applies(const char *input) { return PYTHON[sizeof MARK - 1] && !config_is_ours(input); }

#ifdef _WIN32

int drop_in_start(Child *child, const char *root, const char *input, Config *config, Error *error) {
    (void)child, (void)root, (void)input, (void)config, (void)python_path;
    return fail(error, "on Windows the library cannot start its service: use `towermpc init` and `towermpc serve`");
}

int drop_in_warns(Child *child, Error *warning) {
    (void)child, (void)warning;
    return 0;
}

void drop_in_stop(Child *child) { (void)child; }

#else
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

/* A message is one of these letters, then its text, and then a zero byte. */
enum { READY = 'R', FAILED = 'E', WARNING = 'W' };
enum { MAX_MESSAGE = 2 * MAX_PATH_BYTES, LAST_WORDS_MS = 5000, SLICE_MS = 5 };

/* Another turbine's service must not inherit these ends, or it would keep this one alive. */
static int private_pipe(int *ends) {
    return pipe(ends) || fcntl(ends[0], F_SETFD, FD_CLOEXEC) || fcntl(ends[1], F_SETFD, FD_CLOEXEC);
}

/* Returns an errno. */
static int spawn(Child *child, char *const *arguments) {
    int in[2] = {-1, -1}, out[2] = {-1, -1};
    pid_t process = 0;
    posix_spawn_file_actions_t actions;
    system_lock();
    int problem = private_pipe(in) || private_pipe(out) ? errno : posix_spawn_file_actions_init(&actions);
    if (!problem) {
        posix_spawn_file_actions_adddup2(&actions, in[0], STDIN_FILENO);
        posix_spawn_file_actions_adddup2(&actions, out[1], STDOUT_FILENO);
        problem = posix_spawn(&process, arguments[0], &actions, NULL, arguments, environ);
        posix_spawn_file_actions_destroy(&actions);
    }
    system_unlock();
    close(in[0]), close(out[1]);
    if (problem) close(in[1]), close(out[0]);
    if (!problem) *child = (Child){.process = process, .lifeline = in[1], .messages = out[0]};
    return problem;
}

/* Returns its letter, or 0 if the service has gone. A text that is too long is cut. */
static int read_message(const Child *child, char *text, size_t capacity) {
    char letter = 0;
    size_t size = 0;
    for (;;) {
        char byte;
        ssize_t got = read(child->messages, &byte, 1);
        if (got < 0 && errno == EINTR) continue;
        text[size] = 0;
        if (got != 1 || !byte) return got == 1 ? letter : 0;
        if (!letter)
            letter = byte;
        else if (size + 1 < capacity)
            text[size++] = byte;
    }
}

/* There is no timeout: on an empty cache, measuring an offshore deck takes minutes. */
int drop_in_start(Child *child, const char *root, const char *input, Config *config, Error *error) {
    char python[MAX_PATH_BYTES], text[MAX_MESSAGE];
    python_path(python);
    char *arguments[] = {python, "-P", "-m", "towermpc.scripts._drop_in", (char *)root, (char *)input, NULL};
    int problem = spawn(child, arguments);
    if (problem)
        return fail(error, "cannot start %.600s: %s; take the path that `towermpc library` prints now", python,
                    strerror(problem));
    int letter = read_message(child, text, sizeof text);
    if (letter == READY) return config_parse(config, "the service", text, strlen(text), error);
    if (letter == FAILED) return fail(error, "%.1000s", text);
    return fail(error, "the service ended before it was ready; see what %.600s printed above", python);
}

int drop_in_warns(Child *child, Error *warning) {
    struct pollfd waiting = {.fd = child->messages, .events = POLLIN};
    if (!child->process || poll(&waiting, 1, 0) < 1) return 0;
    return read_message(child, warning->text, sizeof warning->text) == WARNING;
}

void drop_in_stop(Child *child) {
    pid_t process = (pid_t)child->process;
    if (!process) return;
    close(child->lifeline), close(child->messages);
    child->process = 0;
    for (int left_ms = LAST_WORDS_MS; left_ms > 0; left_ms -= SLICE_MS) {
        if (waitpid(process, NULL, WNOHANG)) return; /* or the host reaps its children itself */
        poll(NULL, 0, SLICE_MS);
    }
    kill(process, SIGKILL);
    waitpid(process, NULL, 0);
}

#endif
