# M/M/1/10 at load 0.9.
nodes:
  source: {kind: source, interarrival: {dist: exponential, rate: 0.9}}
  queue:  {kind: server, room: 10, service: {dist: exponential, mean: 1}}
links: [source -> queue]
run: {until: 200000, warmup: 1000, protocol: auto}
