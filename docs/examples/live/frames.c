#include "frames.h"

/* CRC-16/AUG-CCITT. */
uint16_t frame_crc(const uint8_t *payload, uint32_t length)
{
    uint32_t crc = 0x1D0F;
    for (uint32_t i = 0; i < length; i++) {
        crc ^= (uint32_t)payload[i] << 8;
        for (int bit = 0; bit < 8; bit++) {
            crc = crc & 0x8000 ? crc << 1 ^ 0x1021 : crc << 1;
        }
    }
    return (uint16_t)crc;
}

/* Drops so many bytes, and all that follow up to the next start byte. */
static void drop(decoder_t *decoder, uint32_t count)
{
    while (count < decoder->count && decoder->bytes[count] != FRAME_START) {
        count++;
    }
    decoder->count -= count;
    for (uint32_t i = 0; i < decoder->count; i++) {
        decoder->bytes[i] = decoder->bytes[count + i];
    }
}

void frame_decode(decoder_t *decoder, uint8_t byte, payload_handler_t *handle)
{
    if (decoder->count == 0 && byte != FRAME_START) {
        return;
    }
    if (decoder->is_stuffed) {
        bool was_escaped = decoder->is_escaped;
        decoder->is_escaped = byte == FRAME_ESCAPE;
        if (byte == FRAME_START) {
            decoder->count = 0;
        } else if (byte == FRAME_ESCAPE) {
            return;
        } else if (was_escaped) {
            byte ^= 0x20;
        }
    }
    decoder->bytes[decoder->count++] = byte;

    /* After a bad CRC only the start byte goes, since good frames may lie within a false one. */
    while (decoder->count >= 2 && decoder->count >= (uint32_t)decoder->bytes[1] + FRAME_OVERHEAD) {
        uint32_t length = decoder->bytes[1];
        const uint8_t *payload = decoder->bytes + 2;
        bool is_valid = length > 0 && frame_crc(payload, length) == read_u16(payload + length);
        if (is_valid) {
            handle(payload, length);
        }
        drop(decoder, is_valid ? length + FRAME_OVERHEAD : 1);
    }
}
