/* Each heartbeat shakes the bed for a moment. The detector follows the strength of that shaking (the envelope), and takes as the beat's
 * period the lag at which 30 s of it best match themselves (the autocorrelation). The bed is empty when the shaking has faded.
 */
#include "detector.h"

/* The planted bug: a product that needs 64 bits is given 32. */
#ifdef PLANT_OVERFLOW
typedef uint32_t product_t;
#else
typedef uint64_t product_t;
#endif

enum {
    ROW_POINTS = ROW_S * ENVELOPE_HZ,
    SHORTEST_LAG = 60 * ENVELOPE_HZ / 150, /* 150 bpm */
    LONGEST_LAG = 60 * ENVELOPE_HZ / 35,   /* 35 bpm */
    SMOOTH_SAMPLES = 4,                    /* Passes up to about 11 Hz. */
    DRIFT_SAMPLES = 24,                    /* Stops what is under about 2.5 Hz. */
    STRENGTH_SAMPLES = 16,                 /* Joins the waves of one beat. */
    TREND_POINTS = 28,                     /* Either side: about one slow beat in all. */
    RIPPLE_UNIT = 256,                     /* The ripple's limit, which keeps a row's sum of products within 31 bits. */
    MOST_MISSING = DETECTOR_HZ / 4,        /* In a second that is still used. */
    MOVEMENT_PCT = 250,                    /* Of the row's median level. */
    FEWEST_CALM_S = 12,
    WEAKEST_MATCH_PCT = 20, /* Of the match at no lag. */
    SURE_MATCH_PCT = 30,    /* Noise seldom reaches this, so it shows that someone is there. */
    RIVAL_PCT = 60,         /* Two beats match about as well as one, so a shorter lag wins with this much of the best match. */
    EMPTY_PCT = 30,         /* Of the usual level. */
    EXIT_S = 10,
    RETURN_S = 3,
};

static int32_t clamp(int32_t value, int32_t least, int32_t most) { return value < least ? least : value > most ? most : value; }

static int32_t add(moving_sum_t *window, uint32_t length, uint32_t index, int32_t value)
{
    window->sum += value - window->values[index % length];
    window->values[index % length] = value;
    return window->sum;
}

/* Taking away a centred mean twice removes breathing, which is many times stronger than the beats. */
static uint16_t next_envelope(detector_t *detector, int16_t sample)
{
    uint32_t index = detector->samples;
    int32_t value = add(&detector->smooth, SMOOTH_SAMPLES, index, sample);
    for (int pass = 0; pass < 2; pass++) {
        int32_t mean = add(&detector->drift[pass], DRIFT_SAMPLES, index, value) / DRIFT_SAMPLES;
        value = detector->drift[pass].values[(index + DRIFT_SAMPLES / 2) % DRIFT_SAMPLES] - mean;
    }
    int32_t strength = add(&detector->strength, STRENGTH_SAMPLES, index, value < 0 ? -value : value) / STRENGTH_SAMPLES;
    return (uint16_t)clamp(strength, 0, UINT16_MAX);
}

/* The median of the seconds that were received; 0 if there are none. */
static int32_t median_level(const detector_t *detector)
{
    uint16_t sorted[ROW_S];
    int count = 0;
    for (int second = 0; second < ROW_S; second++) {
        if (detector->missing[second] <= MOST_MISSING) {
            int place = count++;
            for (; place > 0 && sorted[place - 1] > detector->levels[second]; place--) {
                sorted[place] = sorted[place - 1];
            }
            sorted[place] = detector->levels[second];
        }
    }
    return count == 0 ? 0 : sorted[count / 2];
}

/* The ripple is the envelope as a share of its trend, and 0 in seconds that were lost or moved in. Returns how many were neither. */
static int find_ripple(detector_t *detector, int32_t level)
{
    int calm_points = 0;
    for (int point = 0; point < ROW_POINTS; point++) {
        int second = point / ENVELOPE_HZ;
        int32_t from = clamp(point - TREND_POINTS, 0, ROW_POINTS), to = clamp(point + TREND_POINTS + 1, 0, ROW_POINTS), sum = 0;
        for (int32_t near = from; near < to; near++) {
            sum += detector->envelope[near];
        }
        int32_t trend = sum / (to - from);
        bool is_calm = trend > 0 && detector->missing[second] <= MOST_MISSING && 100 * detector->levels[second] <= MOVEMENT_PCT * level;
        int32_t share = is_calm ? RIPPLE_UNIT * (detector->envelope[point] - trend) / trend : 0;
        detector->ripple[point] = (int16_t)clamp(share, -RIPPLE_UNIT, RIPPLE_UNIT);
        calm_points += is_calm;
    }
    return calm_points / ENVELOPE_HZ;
}

/* In tenths of a beat a minute; 0 if there is no clear pulse. */
static uint32_t find_rate(const int16_t ripple[ROW_POINTS], int32_t weakest_pct)
{
    int32_t match[LONGEST_LAG + 2];
    for (int lag = 0; lag <= LONGEST_LAG + 1; lag++) {
        match[lag] = 0;
        for (int point = lag; point < ROW_POINTS; point++) {
            match[lag] += ripple[point] * ripple[point - lag];
        }
        match[lag] /= 100; /* Leaves room to take percentages. */
    }

    int peak = 0;
    int32_t best = 0;
    for (int lag = LONGEST_LAG; lag >= SHORTEST_LAG; lag--) {
        if (match[lag] > match[lag - 1] && match[lag] >= match[lag + 1] && 100 * match[lag] > RIVAL_PCT * best) {
            peak = lag;
            best = match[lag] > best ? match[lag] : best;
        }
    }
    if (peak == 0 || 100 * match[peak] < weakest_pct * match[0]) {
        return 0;
    }

    /* Beats are uneven, so the mean period is the peak's centre of mass, not its top. */
    int first = peak;
    while (first > peak - peak / 4 && match[first - 1] > 0) {
        first--;
    }
    uint32_t mass = 0, moment = 0;
    for (int lag = first; lag <= LONGEST_LAG + 1 && lag <= peak + peak / 4 && match[lag] > 0; lag++) {
        mass += (uint32_t)match[lag];
        moment += (uint32_t)(match[lag] * lag);
    }
    return (uint32_t)(((product_t)mass * 600 * ENVELOPE_HZ + moment / 2) / moment);
}

static void end_row(detector_t *detector, uint32_t start_s)
{
    int32_t level = median_level(detector);
    int32_t weakest_pct = detector->is_out || detector->usual_level == 0 ? SURE_MATCH_PCT : WEAKEST_MATCH_PCT;
    uint32_t decibpm = find_ripple(detector, level) < FEWEST_CALM_S ? 0 : find_rate(detector->ripple, weakest_pct);
    if (decibpm > 0 && detector->is_out && detector->exit_start_s <= start_s) {
        /* A row with a pulse is no empty bed. The sleeper has turned to where the beats are fainter. */
        detector->is_out = false;
        detector->usual_level = 0;
        detector->quiet_s = 0;
    }
    if (decibpm > 0 && !detector->is_out) {
        detector->usual_level = (uint16_t)(detector->usual_level == 0 ? level : (3 * detector->usual_level + level) / 4);
        report_heart_rate(start_s, decibpm);
    }
}

static void watch_bed(detector_t *detector, uint32_t now_s, uint16_t level)
{
    bool is_quiet = 100 * level < EMPTY_PCT * detector->usual_level;
    detector->quiet_s = is_quiet ? detector->quiet_s + 1 : 0;
    detector->busy_s = is_quiet ? 0 : detector->busy_s + 1;
    if (!detector->is_out && detector->quiet_s == EXIT_S) {
        detector->is_out = true;
        detector->exit_start_s = now_s - EXIT_S;
    }
    if (detector->is_out && (detector->busy_s == RETURN_S || (now_s - detector->exit_start_s) % EXIT_S == 0)) {
        report_bed_exit(detector->exit_start_s, now_s - detector->busy_s - detector->exit_start_s);
        detector->is_out = detector->busy_s < RETURN_S;
    }
}

void detector_feed(detector_t *detector, int16_t sample)
{
    uint32_t second = detector->samples / DETECTOR_HZ % ROW_S;
    if (detector->samples % DETECTOR_HZ == 0) {
        detector->missing[second] = 0;
    }
    if (sample == DETECTOR_MISSING) {
        detector->missing[second]++;
    } else {
        detector->held = sample;
    }
    detector->envelope[detector->samples / (DETECTOR_HZ / ENVELOPE_HZ) % ROW_POINTS] = next_envelope(detector, detector->held);
    if (++detector->samples % DETECTOR_HZ != 0) {
        return;
    }

    uint32_t now_s = detector->samples / DETECTOR_HZ, sum = 0;
    for (uint32_t point = 0; point < ENVELOPE_HZ; point++) {
        sum += detector->envelope[second * ENVELOPE_HZ + point];
    }
    detector->levels[second] = (uint16_t)(sum / ENVELOPE_HZ);
    if (detector->missing[second] <= MOST_MISSING) { /* A dead link is no empty bed. */
        watch_bed(detector, now_s, detector->levels[second]);
    }
    if (second == ROW_S - 1) {
        end_row(detector, now_s - ROW_S);
    }
}
