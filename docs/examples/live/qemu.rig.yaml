# The example firmware as the hub, on an emulated Cortex-M3. It is built afresh for each night.
port: virtual
speed: 100 # The board waits for a hub that is slower. Use 1 to measure latency.
live: true
reset: [make, hub, "OUT={output}", "SIDE={side}"]
start: [qemu-system-arm, -machine, mps2-an385, -nodefaults, -nic, none, -monitor, none, -display, none, -no-reboot,
        -chardev, "serial,id=board,path={port}", -serial, "chardev:board", -serial, stdio, -kernel, "{output}/hub.elf"]
