# Null messages are not enough: with no buffers, uneven arrivals deadlock a fork and merge.
#
# The slow branch blocks on the merge, the fork on the slow branch, and the merge waits for the fast
# one (Ryang, 1990). With --capacity auto the run finishes.
name: fork-merge-deadlock
nodes:
  source:
    kind: source
    times: [5, 7, 13, 18, 21, 25, 30, 33, 35, 36, 41, 47, 52, 57, 60, 66, 73, 77, 80, 84]
  fork:  {kind: fork, route: alternate}
  fast:  {kind: server, service: 2}
  slow:  {kind: server, service: 10}
  merge: {kind: merge}
  sink:  {kind: sink}
links:
  - source -> fork
  - fork -> fast -> merge
  - fork -> slow -> merge
  - merge -> sink
run: {protocol: null-message, nulls: eager, capacity: 0}
