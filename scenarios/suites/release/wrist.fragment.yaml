include: days.fragment.yaml
gates:
  - { metric: events.ap, min: 0.3, on: pooled }
