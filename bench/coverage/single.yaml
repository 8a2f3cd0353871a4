# M/M/1 at load 0.5. The mean wait is 1. The response is exponential with a mean of 2, so its 95th
# percentile is 2 ln 20.
nodes:
  in: {kind: source, interarrival: {dist: exponential, mean: 2}}
  q:  {kind: server, service: {dist: exponential, mean: 1}}
links: [in -> q]
