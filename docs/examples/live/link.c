/* Follows "Start-up" in docs/protocol.md, with two departures. The rate is asked for before the piezo is enabled, so that the first sample
 * is the night's first. And after a silence the firmware's baud rate is tried first, so that a board that only stalled loses no more.
 */
#include "link.h"

#include "detector.h"
#include "frames.h"

enum { PING = 0x01, LOG = 0x07, JUMP = 0x10, SET_RATE = 0x21, ENABLE = 0x28, SET_GAIN = 0x2B, PIEZO = 0x32, REPLY = 0x80 };

enum {
    BOOTLOADER_BAUD = 38400,
    FIRMWARE_BAUD = 115200,
    GAIN = 400,
    ZERO_COUNTS = 32768,
    MISSING_COUNTS = 0xFFFF,
    PIEZO_HEADER = 14,
    SAMPLE_MS = 1000 / DETECTOR_HZ,
    PINGS = 3,
    RETRY_MS = 500,
    REQUEST_GAP_MS = 100,
    KEEP_ALIVE_MS = 4000,
    SILENCE_MS = 5000,
    LATEST_COPY = 5000,               /* A counter that goes back by more has been reset. */
    LONGEST_GAP = 24 * 60 * 60 * 1000 /* So has one that leaps further. */
};

typedef enum { OFF, SEEKING, JUMPING, SETTING_UP, STREAMING } state_t;

static struct {
    state_t state;
    uint32_t baud, now_ms, due_ms, heard_ms, tries;
    bool has_gain;
} link;

/* Of the last piezo packet that was used. */
static struct {
    uint32_t counter, pairs, at_ms;
    bool counts_packets, was_reset;
} last;

/* Both dialects are decoded at once. What both can read comes twice, and is dropped as any repeated packet is. */
static decoder_t plain, stuffed = {.is_stuffed = true};

/* No request here has a byte that would need stuffing, so they suit both dialects. */
static void send(const uint8_t *payload, uint8_t length, uint32_t wait_ms)
{
    uint16_t crc = frame_crc(payload, length);
    port_write(FRAME_START);
    port_write(length);
    for (uint32_t i = 0; i < length; i++) {
        port_write(payload[i]);
    }
    port_write((uint8_t)(crc >> 8));
    port_write((uint8_t)crc);
    link.due_ms = link.now_ms + wait_ms;
}

static void enter(state_t state, uint32_t baud)
{
    if (baud != link.baud) {
        port_set_baud(link.baud = baud);
    }
    link.state = state;
    link.tries = 0;
    link.heard_ms = link.now_ms;
    link.due_ms = link.now_ms + REQUEST_GAP_MS;
    link.has_gain = false;
}

/* The samples that were lost before a packet; negative if it is a copy of an earlier one. */
static int32_t lost_before(uint32_t counter)
{
    int32_t advance = (int32_t)(counter - last.counter), pairs = (int32_t)last.pairs;
    if (pairs == 0) {
        return 0;
    }
    if (last.was_reset || advance < -LATEST_COPY || advance > LONGEST_GAP) { /* Only our own clock can place it. */
        int32_t lost = (int32_t)((link.now_ms - last.at_ms) / SAMPLE_MS) - pairs;
        return lost < 0 ? 0 : lost;
    }
    if (advance <= 0) {
        return -1;
    }

    /* The counter is a millisecond tick, unless it moves too little for one. */
    last.counts_packets |= advance < pairs * SAMPLE_MS / 2;
    int32_t lost = last.counts_packets ? (advance - 1) * pairs : (advance + SAMPLE_MS / 2) / SAMPLE_MS - pairs;
    return lost < 0 ? 0 : lost;
}

static int16_t to_sample(const uint8_t *bytes)
{
    int32_t counts = (int32_t)read_u16(bytes);
    return (int16_t)(counts == MISSING_COUNTS ? DETECTOR_MISSING : counts == 0 ? -INT16_MAX : counts - ZERO_COUNTS);
}

static void take_piezo(const uint8_t *payload, uint32_t length)
{
    int32_t lost = lost_before(read_u32(payload + 6));
    if (lost < 0) {
        return;
    }
    for (; lost > 0; lost--) {
        on_piezo(DETECTOR_MISSING, DETECTOR_MISSING);
    }
    last.counter = read_u32(payload + 6);
    last.pairs = (length - PIEZO_HEADER) / 4;
    last.at_ms = link.now_ms;
    last.was_reset = false;
    for (const uint8_t *pair = payload + PIEZO_HEADER; pair + 4 <= payload + length; pair += 4) {
        on_piezo(to_sample(pair), to_sample(pair + 2));
    }
}

static void handle(const uint8_t *payload, uint32_t length)
{
    uint8_t opcode = payload[0];
    if (opcode == (PING | REPLY) && length >= 3 && link.state == SEEKING) {
        last.was_reset |= payload[2] == 'B';
        enter(payload[2] == 'B' ? JUMPING : SETTING_UP, link.baud);
    } else if (opcode == (JUMP | REPLY) && link.state == JUMPING) {
        enter(SEEKING, FIRMWARE_BAUD);
    } else if (opcode == (SET_GAIN | REPLY)) {
        link.has_gain = true;
    } else if (opcode == PIEZO && length >= PIEZO_HEADER + 4 && read_u32(payload + 2) == DETECTOR_HZ) {
        link.state = STREAMING;
        link.heard_ms = link.now_ms;
        take_piezo(payload, length);
    } else if (opcode == LOG && length >= 2) {
        on_log(payload + 2, length - 2);
    }
}

void link_receive(uint8_t byte)
{
    frame_decode(&plain, byte, handle);
    frame_decode(&stuffed, byte, handle);
}

void link_poll(uint32_t now_ms)
{
    static const uint8_t ping[] = {PING}, jump[] = {JUMP}, enable[] = {ENABLE};
    static const uint8_t gain[] = {SET_GAIN, GAIN >> 8, GAIN & 0xFF, GAIN >> 8, GAIN & 0xFF}, rate[] = {SET_RATE, 0, 0, 0, DETECTOR_HZ};
    link.now_ms = now_ms;
    if (link.state == OFF || now_ms - link.heard_ms > SILENCE_MS) {
        enter(SEEKING, link.state == OFF ? BOOTLOADER_BAUD : FIRMWARE_BAUD);
    }
    if ((int32_t)(now_ms - link.due_ms) < 0) {
        return;
    }

    link.tries++;
    if (link.state == SEEKING && link.tries > PINGS) {
        enter(SEEKING, link.baud == FIRMWARE_BAUD ? BOOTLOADER_BAUD : FIRMWARE_BAUD);
    } else if (link.state == JUMPING) {
        plain.count = 0; /* A false start may be holding back packets from before the reset. */
        send(jump, sizeof jump, SILENCE_MS);
    } else if (link.state != SETTING_UP) {
        send(ping, sizeof ping, link.state == SEEKING ? RETRY_MS : KEEP_ALIVE_MS);
    } else if (!link.has_gain) {
        send(gain, sizeof gain, REQUEST_GAP_MS);
        link.tries = 0;
    } else if (link.tries % 2 == 1) {
        send(rate, sizeof rate, REQUEST_GAP_MS);
    } else {
        send(enable, sizeof enable, RETRY_MS);
    }
}
