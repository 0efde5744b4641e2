/* The frames of the sensor board's serial link, in either dialect. See docs/protocol.md. */
#ifndef FRAMES_H
#define FRAMES_H

#include <stdbool.h>
#include <stdint.h>

enum { FRAME_START = 0x7E, FRAME_ESCAPE = 0x7D, FRAME_OVERHEAD = 4, LONGEST_FRAME = 255 + FRAME_OVERHEAD };

typedef struct {
    bool is_stuffed, is_escaped;
    uint32_t count;
    uint8_t bytes[LONGEST_FRAME];
} decoder_t;

typedef void payload_handler_t(const uint8_t *payload, uint32_t length);

uint16_t frame_crc(const uint8_t *payload, uint32_t length);

/* Calls the handler for each valid frame that this byte completes or uncovers. */
void frame_decode(decoder_t *decoder, uint8_t byte, payload_handler_t *handle);

static inline uint32_t read_u16(const uint8_t *bytes) { return (uint32_t)bytes[0] << 8 | bytes[1]; }

static inline uint32_t read_u32(const uint8_t *bytes) { return read_u16(bytes) << 16 | read_u16(bytes + 2); }

#endif
