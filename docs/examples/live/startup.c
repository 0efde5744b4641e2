/* What a Cortex-M needs before main(), in place of a C library. */
#include <stdint.h>

#define RESET_CONTROL (*(volatile uint32_t *)0xE000ED0C)

enum { REQUEST_RESET = 0x05FA0004, RESET = 1, NMI = 2, HARD_FAULT = 3, SYSTICK = 15, UART0_RX = 16 };

/* From mps2.ld. */
extern uint32_t data_image[], data_start[], data_end[], bss_start[], bss_end[], stack_top[];

int main(void);
void on_tick(void);
void on_board_byte(void);

/* QEMU's -no-reboot makes this the end of the run, so the rig sees a fault at once. */
static void restart(void)
{
    RESET_CONTROL = REQUEST_RESET;
    for (;;) {
        __asm__ volatile("wfi");
    }
}

void on_reset(void)
{
    for (uint32_t *from = data_image, *to = data_start; to < data_end;) {
        *to++ = *from++;
    }
    for (uint32_t *to = bss_start; to < bss_end;) {
        *to++ = 0;
    }
    main();
    restart();
}

__attribute__((section(".vectors"), used)) static const union {
    uint32_t *stack;
    void (*handler)(void);
} vectors[] = {
    {.stack = stack_top},
    [RESET] = {.handler = on_reset},
    [NMI] = {.handler = restart},
    [HARD_FAULT] = {.handler = restart},
    [SYSTICK] = {.handler = on_tick},
    [UART0_RX] = {.handler = on_board_byte},
};
