/* The detector as a live program on a PC. This file stands in for the board's converter, so only it uses floating point. */
#include <math.h>

#include "detector.h"
#include "sleepbench_live.h"

enum { COUNTS_PER_BEAT = 500, OPENING_COUNTS = 2000 };

static sb_live live;
static detector_t detector;

static struct {
    double zero, gain; /* The gain is 0 until it is known. */
    double least, most, sum;
    uint64_t read, fed;
    uint32_t summed;
} converter = {.least = INFINITY, .most = -INFINITY};

void report_heart_rate(uint32_t start_s, uint32_t decibpm)
{
    sb_row(&live, "vitals");
    sb_number("start_s", start_s);
    sb_number("heart_rate_bpm", decibpm / 10.0);
}

void report_bed_exit(uint32_t start_s, uint32_t duration_s)
{
    sb_row(&live, "events");
    sb_text("type", "bed-exit");
    sb_number("start_s", start_s);
    sb_number("duration_s", duration_s);
}

/* A real recording's unit is unknown, so its opening second is made to span OPENING_COUNTS. */
static int16_t to_counts(double value)
{
    if (converter.gain == 0 && isfinite(value)) {
        converter.least = value < converter.least ? value : converter.least;
        converter.most = value > converter.most ? value : converter.most;
        if (converter.fed >= DETECTOR_HZ && converter.most > converter.least) {
            converter.zero = value;
            converter.gain = OPENING_COUNTS / (converter.most - converter.least);
        }
    }
    double counts = (value - converter.zero) * converter.gain;
    if (converter.gain == 0 || !isfinite(counts)) {
        return DETECTOR_MISSING;
    }
    return (int16_t)(counts > INT16_MAX ? INT16_MAX : counts < -INT16_MAX ? -INT16_MAX : counts);
}

/* Faster signals are averaged down to the detector's rate, and slower ones are repeated. */
static void convert(float sample, double rate_hz)
{
    converter.sum += sample;
    converter.summed++;
    uint64_t due = (uint64_t)((double)++converter.read * DETECTOR_HZ / rate_hz + 1e-6);
    if (converter.fed < due) {
        for (; converter.fed < due; converter.fed++) {
            detector_feed(&detector, to_counts(converter.sum / converter.summed));
        }
        converter.sum = converter.summed = 0;
    }
}

int main(void)
{
    sb_open(&live);
    const sb_channel *own_side = sb_find(&live, "piezo", live.side);
    const sb_channel *piezo = own_side != NULL ? own_side : sb_find(&live, "piezo", NULL);
    if (piezo == NULL) {
        sb_fail("the recording has no piezo");
    }
    converter.gain = strcmp(piezo->unit, "beats") == 0 ? COUNTS_PER_BEAT : 0;
    sb_row(&live, "events"); /* So that giving none means that there were none. */
    while (sb_step(&live)) {
        for (size_t i = 0; i < piezo->count; i++) {
            convert(piezo->samples[i], piezo->rate_hz);
        }
    }
    sb_close(&live);
    return 0;
}
