# A closed model of a time-sharing computer (Buzen, 1973): users think, then use a CPU and disks.
#
# It has a product form, so 'tryst check central-server' gives the exact answer.
# For the figures alone, the quickest way is 'tryst run central-server --protocol auto'.
name: central-server
params: {users: 20}
nodes:
  terminals: {kind: delay, jobs: users, service: {dist: exponential, mean: 10}}
  cpu:       {kind: server, discipline: shared, service: {dist: exponential, mean: 0.04}}
  disk:      {kind: server, count: 2, service: {dist: exponential, mean: 0.06 + 0.04 * i}}
links:
  - terminals -> cpu
  - {path: "cpu -> disk[0]", probability: 0.6}
  - {path: "cpu -> disk[1]", probability: 0.3}
  - {path: cpu -> terminals, probability: rest}
  - disk[*] -> cpu
run: {until: 20000, warmup: 200}
