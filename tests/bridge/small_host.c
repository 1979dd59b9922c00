/* A host whose array is exactly as long as it says. It reads each call's records from its input, and prints aviFAIL
 * and the records. Its arguments: the number of records, whether it keeps them between calls, and DLL_InFile. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void DISCON(float *swap, int *failed, const char *input, char *output, char *message);

int main(int count, char **arguments) {
    if (count != 4) return 2;
    size_t records = (size_t)atoi(arguments[1]);
    float *swap = calloc(records, sizeof *swap), *given = calloc(records, sizeof *given);
    char message[1024] = "";
    while (fread(given, sizeof *given, records, stdin) == records) {
        int failed = 0;
        for (size_t i = 0; i < records; i++)
            if (given[i] == given[i] || !atoi(arguments[2])) swap[i] = given[i] == given[i] ? given[i] : 0;
        DISCON(swap, &failed, arguments[3], arguments[3], message);
        if (failed) fprintf(stderr, "%s\n", message);
        fwrite(&failed, sizeof failed, 1, stdout);
        fwrite(swap, sizeof *swap, records, stdout);
        fflush(stdout);
    }
    free(swap), free(given);
    return 0;
}
