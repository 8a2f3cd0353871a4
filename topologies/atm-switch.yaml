# An ATM switch whose bursty sources overflow its buffer, as in McGough (2000).
#
# Time is in cell slots of the line. A source is on for the share `active` of the time, and then
# sends cells as a Poisson stream, `burst` of them on average. McGough used 6 or 24 sources. Unlike
# in `multiplexer`, all these times are exponential, so a Markov chain gives the exact loss.
# For the figures alone, the quickest way is 'tryst run atm-switch --protocol auto'.
name: atm-switch
params: {sources: 6, load: 0.8, burst: 10, active: 0.25, room: 75, gap: sources * active / load}
nodes:
  source:
    kind: source
    count: sources
    interarrival: {dist: exponential, mean: gap}
    bursts:
      active: {dist: exponential, mean: burst * gap}
      idle: {dist: exponential, mean: burst * gap * (1 - active) / active}
  switch: {kind: server, service: 1, room: room}
  sink: {kind: sink}
links:
  - source[*] -> switch
  - switch -> sink
run: {until: 1e6, warmup: 10000}
