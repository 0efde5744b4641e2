/* The detector as the hub, on the Cortex-M3 of Arm's MPS2 board with the AN385 image. UART 0 leads to the sensor board, and UART 1 is the
 * console, on which each finding is a line of the live protocol. Addresses are from Arm's application note AN385.
 */
#include "detector.h"
#include "link.h"

typedef volatile struct {
    uint32_t data, state, control, interrupts, baud_divisor;
} uart_t;

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define BOARD_UART ((uart_t *)0x40004000)
#define CONSOLE_UART ((uart_t *)0x40005000)
#define CENTISECONDS REGISTER(0x40028014)
#define SYSTICK_CONTROL REGISTER(0xE000E010)
#define SYSTICK_RELOAD REGISTER(0xE000E014)
#define NVIC_ENABLE REGISTER(0xE000E100)

enum { CLOCK_HZ = 25000000, TICK_HZ = 50, CONSOLE_BAUD = 115200, SYSTICK_ON = 7, BOARD_RX_IRQ = 0 };
enum { TX_FULL = 1, RX_FULL = 2, TX_ON = 1, RX_ON = 2, RX_INTERRUPT_ON = 8, RX_INTERRUPT = 2 };
enum { left, right }; /* What SIDE may be. */

static detector_t detector;
static volatile uint32_t now_ms;
static bool is_over;

/* Holds what arrives while a row is worked out. */
static volatile struct {
    uint8_t bytes[1024];
    uint32_t written, read;
} inbox;

static void put(uart_t *uart, uint8_t byte)
{
    while (uart->state & TX_FULL) {
    }
    uart->data = byte;
}

/* Prints the text with a number in place of each '#'. */
static void print(const char *text, const uint32_t *numbers)
{
    for (; *text != '\0'; text++) {
        if (*text != '#') {
            put(CONSOLE_UART, (uint8_t)*text);
            continue;
        }
        uint32_t number = *numbers++, place = 1;
        while (number / place >= 10) {
            place *= 10;
        }
        for (; place > 0; place /= 10) {
            put(CONSOLE_UART, (uint8_t)('0' + number / place % 10));
        }
    }
}

void report_heart_rate(uint32_t start_s, uint32_t decibpm)
{
    print("[{\"table\":\"vitals\",\"start_s\":#,\"heart_rate_bpm\":#.#}]\n", (uint32_t[]){start_s, decibpm / 10, decibpm % 10});
}

void report_bed_exit(uint32_t start_s, uint32_t duration_s)
{
    print("[{\"table\":\"events\",\"type\":\"bed-exit\",\"start_s\":#,\"duration_s\":#}]\n", (uint32_t[]){start_s, duration_s});
}

void port_set_baud(uint32_t baud) { BOARD_UART->baud_divisor = CLOCK_HZ / baud; }

void port_write(uint8_t byte) { put(BOARD_UART, byte); }

void on_piezo(int16_t left_sample, int16_t right_sample) { detector_feed(&detector, SIDE == left ? left_sample : right_sample); }

/* A hub need not end, but one that does saves the rig some seconds of waiting for more rows. */
void on_log(const uint8_t *text, uint32_t length)
{
    static const char end[] = "SleepBench: end of night";
    uint32_t same = 0;
    while (same < length && same < sizeof end - 1 && text[same] == end[same]) {
        same++;
    }
    is_over |= same == sizeof end - 1;
}

void on_tick(void) { now_ms = 10 * CENTISECONDS; }

/* With no room, the byte stays in the UART. QEMU then holds back the rest, so a night played fast loses nothing. */
void on_board_byte(void)
{
    BOARD_UART->interrupts = RX_INTERRUPT;
    while (inbox.written - inbox.read < sizeof inbox.bytes && (BOARD_UART->state & RX_FULL)) {
        inbox.bytes[inbox.written % sizeof inbox.bytes] = (uint8_t)BOARD_UART->data;
        inbox.written++;
    }
}

/* Interrupts are masked, or one that came between the look and the sleep would not end it. */
static void wait_for_bytes(void)
{
    __asm__ volatile("cpsid i" ::: "memory");
    on_board_byte();
    if (inbox.read == inbox.written) {
        __asm__ volatile("wfi");
    }
    __asm__ volatile("cpsie i" ::: "memory");
}

int main(void)
{
    CONSOLE_UART->baud_divisor = CLOCK_HZ / CONSOLE_BAUD;
    CONSOLE_UART->control = TX_ON;
    print("hub: started\n[{\"table\":\"events\"}]\n", 0);
    link_poll(now_ms);
    BOARD_UART->control = TX_ON | RX_ON | RX_INTERRUPT_ON;
    NVIC_ENABLE = 1 << BOARD_RX_IRQ;
    SYSTICK_RELOAD = CLOCK_HZ / TICK_HZ - 1;
    SYSTICK_CONTROL = SYSTICK_ON;
    while (!is_over) {
        if (inbox.read == inbox.written) {
            wait_for_bytes();
        } else {
            link_receive(inbox.bytes[inbox.read % sizeof inbox.bytes]);
            inbox.read++;
        }
        link_poll(now_ms);
    }
    return 0;
}
