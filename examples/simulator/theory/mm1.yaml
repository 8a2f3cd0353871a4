# M/M/1 at load 0.8.
nodes:
  source: {kind: source, interarrival: {dist: exponential, rate: 0.8}}
  queue:  {kind: server, service: {dist: exponential, mean: 1}}
links: [source -> queue]
run: {until: 400000, warmup: 1000, protocol: auto}
