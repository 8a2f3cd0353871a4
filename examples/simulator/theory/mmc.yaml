# M/M/3 at load 0.7.
nodes:
  source: {kind: source, interarrival: {dist: exponential, rate: 2.1}}
  queue:  {kind: server, servers: 3, service: {dist: exponential, mean: 1}}
links: [source -> queue]
run: {until: 80000, warmup: 1000, protocol: auto}
