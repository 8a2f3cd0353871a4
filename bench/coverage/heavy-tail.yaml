# M/G/1 at load 0.5. Service has a mean square of 17, so by the formula of Pollaczek and Khinchine
# the mean wait is 0.5 * 17 / (2 * 0.5).
nodes:
  in: {kind: source, interarrival: {dist: exponential, mean: 2}}
  q:  {kind: server, service: {dist: lognormal, mean: 1, sd: 4}}
links: [in -> q]
