# make pc     builds OUT/detector, a live program for this machine.
# make hub    builds OUT/hub.elf for a Cortex-M3, which reads the piezo of SIDE.
# PLANT_OVERFLOW=1, here or in the environment, plants an integer overflow in either.
# Both always build, so that a changed flag never leaves an old program to be tested.

OUT = build
SIDE = left
FLAGS = -std=c99 -O2 -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror $(if $(filter 1,$(PLANT_OVERFLOW)),-DPLANT_OVERFLOW)

.PHONY: pc hub

pc:
	mkdir -p "$(OUT)"
	$(CC) $(FLAGS) $(CFLAGS) -o "$(OUT)/detector" main_pc.c detector.c

hub:
	mkdir -p "$(OUT)"
	arm-none-eabi-gcc $(FLAGS) -mcpu=cortex-m3 -mthumb -ffreestanding -nostdlib -T mps2.ld -Wl,--fatal-warnings -DSIDE=$(SIDE) \
		-o "$(OUT)/hub.elf" startup.c main_hub.c link.c frames.c detector.c -lgcc
