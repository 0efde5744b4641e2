/* Speaks SleepBench's live protocol on standard input and output. C99, with no heap, and the same in every locale.
 *
 *   static sb_live live;
 *   sb_open(&live);
 *   const sb_channel *piezo = sb_find(&live, "piezo", "left");
 *   while (sb_step(&live)) {
 *       ... piezo->samples[0] to piezo->samples[piezo->count - 1], of which the lost ones are NaN ...
 *       sb_row(&live, "vitals");
 *       sb_number("start_s", 0);
 *       sb_number("heart_rate_bpm", 61.5);
 *   }
 *   sb_close(&live);
 *
 * sb_step answers the last step with the rows given since, and waits for the next. Print nothing else to standard output.
 * Input that is damaged or passes a limit ends the program with exit code 1 and the reason on standard error.
 */
#ifndef SLEEPBENCH_LIVE_H
#define SLEEPBENCH_LIVE_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

/* Define any of these before including this file to change it. */
#ifndef SB_MAX_CHANNELS
#define SB_MAX_CHANNELS 64
#endif
#ifndef SB_MAX_SAMPLES
#define SB_MAX_SAMPLES 65536 /* In one step, over all channels. */
#endif
#ifndef SB_MAX_TEXT
#define SB_MAX_TEXT 64 /* Bytes of a name in UTF-8, with its final zero. */
#endif

typedef struct {
    char sensor[SB_MAX_TEXT], name[SB_MAX_TEXT], unit[SB_MAX_TEXT];
    double rate_hz;
    const float *samples; /* Of this step. */
    size_t count;
} sb_channel;

/* It is large, so make it static. */
typedef struct {
    char start[SB_MAX_TEXT], side[SB_MAX_TEXT]; /* Empty if unknown. */
    sb_channel channels[SB_MAX_CHANNELS];
    size_t channel_count;
    double time_s; /* The end of this step. */
    bool owes_answer, has_rows;
    float samples[SB_MAX_SAMPLES];
} sb_live;

static inline void sb_fail(const char *reason)
{
    fprintf(stderr, "sleepbench_live: %s\n", reason);
    exit(1);
}

/* Reading JSON. Names that begin with sb_json are not for callers. */

static inline int sb_json_peek(void)
{
    int next;
    do {
        next = getchar();
    } while (next == ' ' || next == '\t' || next == '\r');
    return ungetc(next, stdin);
}

static inline bool sb_json_take(int wanted) { return sb_json_peek() == wanted && getchar() == wanted; }

static inline void sb_json_need(bool holds)
{
    if (!holds) {
        sb_fail("the input is cut short, or is not the live protocol. Is the detector marked 'live: true'?");
    }
}

static inline uint32_t sb_json_hex(void)
{
    char digits[5] = {0};
    sb_json_need(fread(digits, 1, 4, stdin) == 4 && strspn(digits, "0123456789abcdefABCDEF") == 4);
    return (uint32_t)strtoul(digits, NULL, 16);
}

/* Reads what follows a backslash, and gives its length in UTF-8. */
static inline size_t sb_json_escape(unsigned char bytes[4])
{
    static const char letters[] = "\"\\/bfnrt", meanings[] = "\"\\/\b\f\n\r\t";
    int letter = getchar();
    if (letter != 'u') {
        sb_json_need(letter > 0 && strchr(letters, letter) != NULL);
        bytes[0] = (unsigned char)meanings[strchr(letters, letter) - letters];
        return 1;
    }
    uint32_t code = sb_json_hex();
    if (code >= 0xD800 && code < 0xDC00) {
        sb_json_need(getchar() == '\\' && getchar() == 'u');
        code = 0x10000 + ((code & 0x3FF) << 10) + (sb_json_hex() & 0x3FF);
    }
    size_t length = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (size_t i = length - 1; i > 0; i--, code >>= 6) {
        bytes[i] = (unsigned char)(0x80 | (code & 0x3F));
    }
    bytes[0] = (unsigned char)(length == 1 ? code : (0xFF00u >> length) | code);
    return length;
}

/* Reads a string, or null as an empty one. False if it did not fit. */
static inline bool sb_json_string(char text[SB_MAX_TEXT])
{
    size_t length = 0;
    if (sb_json_take('n')) {
        sb_json_need(getchar() == 'u' && getchar() == 'l' && getchar() == 'l');
    } else {
        sb_json_need(sb_json_take('"'));
        for (int next; (next = getchar()) != '"';) {
            sb_json_need(next >= ' ');
            unsigned char bytes[4] = {(unsigned char)next};
            size_t more = next == '\\' ? sb_json_escape(bytes) : 1;
            if (length + more < SB_MAX_TEXT) {
                memcpy(text + length, bytes, more);
            }
            length += more;
        }
    }
    text[length < SB_MAX_TEXT ? length : 0] = '\0';
    return length < SB_MAX_TEXT;
}

static inline void sb_json_name(char text[SB_MAX_TEXT])
{
    if (!sb_json_string(text)) {
        sb_fail("a name or unit is longer than SB_MAX_TEXT; define it larger");
    }
}

/* Appends the digits that come next to a number, and counts them. */
static inline int sb_json_digits(double *value)
{
    int count = 0, next;
    for (; (next = getchar()) >= '0' && next <= '9'; count++) {
        sb_json_need(count < 100);
        *value = 10 * *value + (next - '0');
    }
    ungetc(next, stdin);
    return count;
}

/* strtod would follow the locale. No number that is read can be negative. */
static inline double sb_json_number(void)
{
    double value = 0, exponent = 0, scale = 1;
    sb_json_need(sb_json_peek() != EOF && sb_json_digits(&value) > 0);
    int power = sb_json_take('.') ? -sb_json_digits(&value) : 0;
    if (sb_json_take('e') || sb_json_take('E')) {
        int sign = !sb_json_take('+') && sb_json_take('-') ? -1 : 1;
        sb_json_need(sb_json_digits(&exponent) > 0 && exponent < 100);
        power += sign * (int)exponent;
    }
    for (int i = abs(power); i > 0; i--) {
        scale *= 10;
    }
    return power < 0 ? value / scale : value * scale;
}

/* Passes over the value of a key that a later version added. */
static inline void sb_json_skip(void)
{
    char ignored[SB_MAX_TEXT];
    for (size_t depth = 0;;) {
        int next = sb_json_peek();
        sb_json_need(next != EOF && next != '\n');
        if (depth == 0 && (next == ',' || next == '}' || next == ']')) {
            return;
        } else if (next == '"') {
            sb_json_string(ignored);
        } else {
            getchar();
            depth = next == '{' || next == '[' ? depth + 1 : next == '}' || next == ']' ? depth - 1 : depth;
        }
    }
}

/* Whether an array or object, of which so many items have been read, has another. */
static inline bool sb_json_more(const char brackets[2], size_t read)
{
    sb_json_need(read > 0 || sb_json_take(brackets[0]));
    if (sb_json_take(brackets[1])) {
        return false;
    }
    sb_json_need(read == 0 || sb_json_take(','));
    return true;
}

static inline bool sb_json_key(char key[SB_MAX_TEXT], size_t read)
{
    if (!sb_json_more("{}", read)) {
        return false;
    }
    sb_json_string(key);
    sb_json_need(sb_json_take(':'));
    return true;
}

static inline void sb_json_channel(sb_channel *channel)
{
    char key[SB_MAX_TEXT];
    for (size_t keys = 0; sb_json_key(key, keys); keys++) {
        if (strcmp(key, "sensor") == 0) {
            sb_json_name(channel->sensor);
        } else if (strcmp(key, "name") == 0) {
            sb_json_name(channel->name);
        } else if (strcmp(key, "unit") == 0) {
            sb_json_name(channel->unit);
        } else if (strcmp(key, "rate_hz") == 0) {
            channel->rate_hz = sb_json_number();
        } else {
            sb_json_skip();
        }
    }
    sb_json_need(channel->rate_hz > 0);
}

/* Gives each channel its place among the step's samples, and returns how many there are. */
static inline size_t sb_json_counts(sb_live *live)
{
    size_t total = 0, read = 0;
    for (; sb_json_more("[]", read); read++) {
        double count = sb_json_number();
        sb_json_need(read < live->channel_count);
        if (count > (double)(SB_MAX_SAMPLES - total)) {
            sb_fail("a step has more samples than SB_MAX_SAMPLES; shorten the detector's 'step', or define it larger");
        }
        live->channels[read].samples = live->samples + total;
        total += live->channels[read].count = (size_t)count;
    }
    sb_json_need(read == live->channel_count);
    return total;
}

static inline void sb_json_quote(const char *text)
{
    putchar('"');
    for (const unsigned char *next = (const unsigned char *)text; *next != 0; next++) {
        printf(*next < ' ' || *next == '"' || *next == '\\' ? "\\u%04x" : "%c", *next);
    }
    putchar('"');
}

static inline void sb_json_answer(sb_live *live)
{
    fputs(live->has_rows ? "}]\n" : "[]\n", stdout);
    live->owes_answer = live->has_rows = false;
    if (fflush(stdout) != 0) {
        sb_fail("the answer could not be written");
    }
}

/* Reads the first line: the start, the side and the channels. */
static inline void sb_open(sb_live *live)
{
#ifdef _WIN32
    _setmode(_fileno(stdin), _O_BINARY);
#endif
    char key[SB_MAX_TEXT];
    memset(live, 0, sizeof *live);
    for (size_t keys = 0; sb_json_key(key, keys); keys++) {
        if (strcmp(key, "start") == 0) {
            sb_json_name(live->start);
        } else if (strcmp(key, "side") == 0) {
            sb_json_name(live->side);
        } else if (strcmp(key, "channels") == 0) {
            while (sb_json_more("[]", live->channel_count)) {
                if (live->channel_count == SB_MAX_CHANNELS) {
                    sb_fail("the recording has more channels than SB_MAX_CHANNELS; define it larger");
                }
                sb_json_channel(&live->channels[live->channel_count++]);
            }
        } else {
            sb_json_skip();
        }
    }
    sb_json_need(sb_json_take('\n'));
}

/* A sensor's channel of that name, or its first if the name is NULL. NULL if there is none. */
static inline const sb_channel *sb_find(const sb_live *live, const char *sensor, const char *name)
{
    for (const sb_channel *channel = live->channels; channel < live->channels + live->channel_count; channel++) {
        if (strcmp(channel->sensor, sensor) == 0 && (name == NULL || strcmp(channel->name, name) == 0)) {
            return channel;
        }
    }
    return NULL;
}

/* Answers the last step and reads the next. False once the recording is over. */
static inline bool sb_step(sb_live *live)
{
    if (live->owes_answer) {
        sb_json_answer(live);
    }
    if (sb_json_peek() == EOF) {
        return false;
    }
    char key[SB_MAX_TEXT];
    size_t total = SIZE_MAX;
    live->time_s = -1;
    for (size_t keys = 0; sb_json_key(key, keys); keys++) {
        if (strcmp(key, "time_s") == 0) {
            live->time_s = sb_json_number();
        } else if (strcmp(key, "counts") == 0) {
            total = sb_json_counts(live);
        } else {
            sb_json_skip();
        }
    }
    sb_json_need(live->time_s >= 0 && total != SIZE_MAX && sb_json_take('\n') && fread(live->samples, 4, total, stdin) == total);
    for (size_t i = 0; i < total; i++) {
        const unsigned char *bytes = (const unsigned char *)&live->samples[i];
        uint32_t bits = bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
        memcpy(&live->samples[i], &bits, 4);
    }
    return live->owes_answer = true;
}

/* Begins a row of a findings table. Its cells follow, through sb_number and sb_text. */
static inline void sb_row(sb_live *live, const char *table)
{
    fputs(live->has_rows ? "},{\"table\":" : "[{\"table\":", stdout);
    sb_json_quote(table);
    live->has_rows = true;
}

static inline void sb_text(const char *column, const char *text)
{
    putchar(',');
    sb_json_quote(column);
    putchar(':');
    sb_json_quote(text);
}

/* To six decimals. NaN is no estimate. */
static inline void sb_number(const char *column, double value)
{
    double size = value < 0 ? -value : value;
    if (size >= 1e12) {
        sb_fail("a cell is infinite or too large; for no estimate give NaN");
    }
    putchar(',');
    sb_json_quote(column);
    if (size >= 0) {
        unsigned long long millionths = (unsigned long long)(size * 1e6 + 0.5);
        printf(":%s%llu.%06llu", value < 0 ? "-" : "", millionths / 1000000, millionths % 1000000);
    } else {
        fputs(":null", stdout);
    }
}

/* Sends the rows that were given after the last step. */
static inline void sb_close(sb_live *live)
{
    if (live->owes_answer || live->has_rows) {
        sb_json_answer(live);
    }
}

#endif
