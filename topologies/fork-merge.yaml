# A fast and a slow branch, kept in step by null messages over rendezvous links.
#
# This is the experiment of Ryang (1990). The sink gets 22 nulls for its 20 jobs. With --set gap=4,
# the slow branch falls behind and the run deadlocks.
name: fork-merge
params: {gap: 9, fast: 2, slow: 10}
nodes:
  source: {kind: source, start: 3, interarrival: gap, jobs: 20}
  fork:   {kind: fork, route: alternate}
  fast:   {kind: server, service: fast}
  slow:   {kind: server, service: slow}
  merge:  {kind: merge}
  sink:   {kind: sink}
links:
  - source -> fork
  - fork -> fast -> merge
  - fork -> slow -> merge
  - merge -> sink
run: {protocol: null-message, nulls: eager, capacity: 0}
