# M/M/1/10 at load 0.9. It is full for a share 0.1 * 0.9^10 / (1 - 0.9^11) of the time.
nodes:
  in: {kind: source, interarrival: {dist: exponential, rate: 0.9}}
  q:  {kind: server, service: {dist: exponential, mean: 1}, room: 10}
links: [in -> q]
