# Processes arrive at a steady rate, as users would, and a few libraries take most of the links.
rate: 40
duration: 10
segments: 30
links: 60
skew: 1.1
call-depth: 3
thresholds:
  - p99 < 2s
  - dropped = 0
