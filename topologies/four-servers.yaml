# The first deadlock: p4 waits for a branch that never gets a job.
#
# Null messages let it finish. Run it with --protocol basic to see the cycle of waits.
name: four-servers
nodes:
  source: {kind: source, times: [1, 5, 15, 20]}
  p1:     {kind: server, service: 2}
  p2:     {kind: server, service: 4}
  p3:     {kind: server, service: 3}
  p4:     {kind: server, service: 5}
  sink:   {kind: sink}
links:
  - source -> p1
  - p1 -> p2 -> p4
  - {path: p1 -> p3, weight: 0}
  - p3 -> p4
  - p4 -> sink
run: {nulls: eager, capacity: 0}
