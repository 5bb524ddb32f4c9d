# A library is replaced during the run. Every process then unsnaps, links again, and must see the new values.
processes: 200
segments: 10
links: 50
upgrade: true
