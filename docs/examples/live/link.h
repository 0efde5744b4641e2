/* The hub's end of the serial link: boots the sensor board, keeps it streaming, and gives its piezo with a gap for all that was lost. */
#ifndef LINK_H
#define LINK_H

#include <stdint.h>

void link_receive(uint8_t byte);

/* Call it every 50 ms or sooner. The first call starts the link. */
void link_poll(uint32_t now_ms);

/* The program around the link supplies these. Samples come at DETECTOR_HZ, and lost ones are DETECTOR_MISSING. */
void port_set_baud(uint32_t baud);
void port_write(uint8_t byte);
void on_piezo(int16_t left, int16_t right);
void on_log(const uint8_t *text, uint32_t length);

#endif
