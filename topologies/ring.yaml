# A closed ring of exponential servers. It has no source, and ends at 'until'.
name: ring
params: {n: 8, jobs: 4, delay: 0.1}
nodes:
  station: {kind: server, count: n, jobs: jobs, service: {dist: exponential, mean: 1}}
links:
  - {path: "station[i] -> station[(i + 1) % n]", for: i in 0..n-1, delay: delay}
run: {until: 10000, warmup: 100, seed: 1}
