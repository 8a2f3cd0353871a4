# One source is steady. The other is on for half of the time, in very long bursts. So the
# utilization is 0.3 + 0.5 / 2.
params: {period: 50000}
nodes:
  steady: {kind: source, interarrival: {dist: exponential, rate: 0.3}}
  bursty:
    kind: source
    interarrival: {dist: exponential, rate: 0.5}
    bursts: {active: {dist: exponential, mean: period}, idle: {dist: exponential, mean: period}}
  q: {kind: server, service: 1}
links: [steady -> q, bursty -> q]
