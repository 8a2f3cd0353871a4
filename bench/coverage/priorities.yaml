# Two classes at load 0.35 each, with constant service. By Cobham (1954), the low one waits for
# the work in service, 0.35, over (1 - 0.35) (1 - 0.7).
nodes:
  high: {kind: source, class: high, interarrival: {dist: exponential, rate: 0.35}}
  low:  {kind: source, class: low, interarrival: {dist: exponential, rate: 0.35}}
  q:    {kind: server, service: 1, discipline: priority, priorities: [high]}
links: [high -> q, low -> q]
