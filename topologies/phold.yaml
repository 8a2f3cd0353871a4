# PHOLD (Fujimoto, 1990), the usual benchmark of parallel simulators.
#
# Each job is held for a while, and then stays where it is or moves to any node.
name: phold
params: {n: 1024, jobs: 16, lookahead: 0.1, remote: 0.1}
nodes:
  node:
    kind: delay
    count: n
    jobs: jobs
    service: {dist: exponential, mean: 0.9, shift: lookahead}
links:
  - {path: "node[*] -> node[*]", probability: remote}
  - {path: "node[i] -> node[i]", for: i in 0..n-1, probability: rest}
run: {until: 1000}
