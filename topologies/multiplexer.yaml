# An ATM-style multiplexer: bursty sources of cells share one line, whose buffer overflows.
#
# Time is in cell slots of the line. A source is active for 1/4 of the time, and then sends at a
# steady rate, so the line's load is `load`. As shipped, about 1% of the cells are lost.
# For the figures alone, the quickest way is 'tryst run multiplexer --protocol auto'.
name: multiplexer
params: {sources: 24, load: 0.8, burst: 30, room: 100, gap: sources / 4 / load}
nodes:
  source:
    kind: source
    count: sources
    interarrival: gap
    bursts:
      active: {dist: exponential, mean: burst * gap}
      idle: {dist: exponential, mean: 3 * burst * gap}
  line: {kind: server, service: 1, room: room}
  sink: {kind: sink}
links:
  - source[*] -> line
  - line -> sink
run: {until: 1e6, warmup: 10000}
