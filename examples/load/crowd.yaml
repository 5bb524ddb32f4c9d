# How does a link's time grow with the number of processes that are alive?
segments: 20
links: 100
sweep:
  processes: [1, 10, 100, 1000]
