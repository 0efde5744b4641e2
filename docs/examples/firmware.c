/* A wrist detector as firmware would have it: integers, fixed memory and one sample at a time.
 * Only main() knows of files. It needs `format: csv`.
 *
 *   cc -O2 -o firmware firmware.c
 */
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { STEP_S = 5, EPOCH_STEPS = 6, MOVE_CENTIDEG = 500, QUIET_STEPS = 60 };

typedef struct {
    int32_t last_centideg;
    uint16_t quiet_steps;
} detector_t;

static bool detector_is_asleep(detector_t *detector, int32_t angle_centideg)
{
    if (abs(angle_centideg - detector->last_centideg) > MOVE_CENTIDEG) {
        detector->quiet_steps = 0;
    } else if (detector->quiet_steps < QUIET_STEPS) {
        detector->quiet_steps++;
    }
    detector->last_centideg = angle_centideg;
    return detector->quiet_steps == QUIET_STEPS;
}

static FILE *open_in(const char *folder, const char *name, const char *mode)
{
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, mode);
    if (file == NULL) {
        perror(path);
        exit(1);
    }
    return file;
}

int main(int count, char **arguments)
{
    if (count != 3) {
        fputs("usage: firmware INPUT OUTPUT\n", stderr);
        return 2;
    }
    FILE *signals = open_in(arguments[1], "wrist.csv", "r");
    FILE *epochs = open_in(arguments[2], "epochs.csv", "w");
    detector_t detector = {0};
    char line[256];
    fputs("start_s,stage\n", epochs);
    for (long step = -1; fgets(line, sizeof line, signals) != NULL; step++) {
        float angle_deg;
        bool is_known = sscanf(line, "%*[^,],%*[^,],%*[^,],%f", &angle_deg) == 1;
        bool is_asleep = is_known && detector_is_asleep(&detector, (int32_t)(100 * angle_deg));
        if (step % EPOCH_STEPS == EPOCH_STEPS - 1) {
            fprintf(epochs, "%ld,%s\n", (step + 1 - EPOCH_STEPS) * STEP_S, !is_known ? "unscored" : is_asleep ? "sleep" : "wake");
        }
    }
    return fclose(epochs) != 0;
}
