# Page faults against core size. Ten processes share twenty libraries, and thrash once their pages no longer fit.
processes: 10
segments: 20
links: 100
sweep:
  core: [24, 32, 48, 64, 96]
