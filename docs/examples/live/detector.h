/* Heart rate and bed exits from one piezo channel: integers, fixed memory and one sample at a time. It calls no library. */
#ifndef DETECTOR_H
#define DETECTOR_H

#include <stdbool.h>
#include <stdint.h>

enum {
    DETECTOR_HZ = 100,
    DETECTOR_MISSING = INT16_MIN,
    ROW_S = 30,
    ENVELOPE_HZ = 50,
    LONGEST_WINDOW = 32,
};

typedef struct {
    int32_t values[LONGEST_WINDOW], sum;
} moving_sum_t;

/* All zeros is the state at the start of a night. */
typedef struct {
    uint32_t samples;
    int16_t held;
    moving_sum_t drift[2], smooth, strength;
    uint16_t envelope[ROW_S * ENVELOPE_HZ];
    int16_t ripple[ROW_S * ENVELOPE_HZ];
    uint16_t levels[ROW_S]; /* The envelope's mean in each second. */
    uint8_t missing[ROW_S]; /* Samples in each second. */
    uint16_t usual_level;   /* Of the rows with a pulse; 0 before the first. */
    uint32_t quiet_s, exit_start_s, busy_s;
    bool is_out;
} detector_t;

/* Takes the next sample, in counts either side of zero. */
void detector_feed(detector_t *detector, int16_t sample);

/* The program around the detector supplies these two. An exit is told again, with the same start, as it goes on. */
void report_heart_rate(uint32_t start_s, uint32_t decibpm);
void report_bed_exit(uint32_t start_s, uint32_t duration_s);

#endif
