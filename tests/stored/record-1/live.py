import json
import sys

feed = sys.stdin.buffer
feed.readline()
for line in feed:
    step = json.loads(line)
    feed.read(4 * sum(step["counts"]))
    print(json.dumps([{"table": "epochs", "start_s": step["time_s"] - 30, "duration_s": 30, "stage": "sleep"}]), flush=True)
