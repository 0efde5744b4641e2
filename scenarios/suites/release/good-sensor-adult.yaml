name: good-sensor-adult
description: Whole nights of healthy adults on a good sensor, where every table must be right for everyone.
include: good-sensor.fragment.yaml
seed: 138
sleeper: { profile: healthy-adult }
