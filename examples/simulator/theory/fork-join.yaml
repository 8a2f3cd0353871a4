# Each job is split between two M/M/1 queues at load 0.6, and is done when both halves are.
nodes:
  source: {kind: source, route: all, interarrival: {dist: exponential, rate: 0.6}}
  branch: {kind: server, count: 2, service: {dist: exponential, mean: 1}}
  join:   {kind: join}
  sink:   {kind: sink}
links:
  - {path: "source -> branch[i] -> join", for: i in 0..1}
  - join -> sink
run: {until: 100000, warmup: 1000, protocol: auto}
