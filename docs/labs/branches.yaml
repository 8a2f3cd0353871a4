# A fork and a merge with k equal branches between them.
params: {k: 2}
nodes:
  source: {kind: source, interarrival: 10, jobs: 20}
  fork:   {kind: fork, route: alternate}
  branch: {kind: server, count: k, service: 2}
  merge:  {kind: merge}
  sink:   {kind: sink}
links:
  - source -> fork
  - {path: "fork -> branch[i] -> merge", for: i in 0..k-1}
  - merge -> sink
run: {nulls: eager, capacity: 0}
