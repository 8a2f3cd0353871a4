# One M/M/1 queue, which only --protocol recurrence can spread over several cores.
#
# A job's mean response is 1 / (1 - load), and the mean number present is load / (1 - load).
# For the figures alone, the quickest way is 'tryst run mm1 --protocol auto'.
name: mm1
params: {load: 0.9}
nodes:
  source: {kind: source, interarrival: {dist: exponential, rate: load}}
  queue:  {kind: server, service: {dist: exponential, mean: 1}}
  sink:   {kind: sink}
links:
  - source -> queue -> sink
run: {until: 1e6, warmup: 1000}
