# Regions that overlap, and a process that fails.
name: regions
nodes:
  in: {kind: source, interarrival: {dist: exponential, mean: 3}}
  queue: {kind: server, count: 3, service: {dist: gamma, shape: 2, scale: 0.5}}
  out: {kind: sink}
links:
  - in -> queue[0] -> queue[1] -> queue[2] -> out
  - {path: "queue[2] -> queue[0]", weight: 0.5}
run: {until: 1500, protocol: sequential}
adhoc: {regions: ["queue[0..1]", "queue[1..2]"], copies: 4, fail: [2@600], replications: 2, processors: 1}
