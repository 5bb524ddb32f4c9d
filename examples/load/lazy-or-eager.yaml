# The memo argues for linking on first use. This sets it beside linking at the start, and beside binding,
# as the share of a program's links that it uses grows. Add --html linking.html for the charts.
compare-linking: true
processes: 200
segments: 100
links: 400
call-depth: 2
programs: 1
sweep:
  used: [0.01, 0.05, 0.25, 1]
