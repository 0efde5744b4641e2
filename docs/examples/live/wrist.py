"""A live wrist detector: asleep wherever the arm's angle holds for five minutes.

It answers each epoch as it ends. Once a stillness has lasted long enough, it changes its earlier answers for that time to sleep.
"""

import math

from sleepbench_live import Live

EPOCH_S = 30
STILL_S = 300
MOVE_DEG = 5


def main() -> None:
    with Live() as live:
        anglez = live.find("wrist", "anglez")
        rate_hz = live.channels[anglez].rate_hz
        last_deg, moved_s, count, end_s = math.nan, 0.0, 0, EPOCH_S
        for step in live:
            for angle_deg in step.samples[anglez]:
                count += 1
                now_s = round(count / rate_hz, 3)
                if not abs(angle_deg - last_deg) <= MOVE_DEG:
                    moved_s = now_s
                last_deg = angle_deg
                while now_s >= end_s:
                    is_asleep = end_s - moved_s >= STILL_S
                    length_s = STILL_S if is_asleep else EPOCH_S
                    stage = "unscored" if math.isnan(angle_deg) else "sleep" if is_asleep else "wake"
                    live.row("epochs", start_s=end_s - length_s, duration_s=length_s, stage=stage)
                    end_s += EPOCH_S


if __name__ == "__main__":
    main()
