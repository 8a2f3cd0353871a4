# A loop on which 'tryst adhoc' livelocks, for the same reason as the loop of Huang (2013): the more
# jobs come back to a region, the fewer leave it.
#
# The tasks at 'cpu' share it, so the more there are, the fewer finish in a period. Each task that
# finishes starts four more. If few come back, many finish; so many come back, and few finish; and
# so on without end. With --halo 1, each region holds the whole loop, and the run finishes.
name: livelock
nodes:
  tasks: {kind: source, interarrival: {dist: exponential, rate: 0.5}}
  cpu:   {kind: server, service: 1, discipline: shared}
  spawn: {kind: fork, route: all}
  disk:  {kind: delay, count: 4, service: 1}
links:
  - tasks -> cpu -> spawn
  - {path: "spawn -> disk[i] -> cpu", for: i in 0..3}
run: {until: 300, protocol: sequential}
adhoc:
  regions: [cpu, [spawn, "disk[*]"]]
  variant: iterative
  period: 300
  replications: 2
