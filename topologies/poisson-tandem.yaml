# Two M/M/1 queues in a row, as in Chao (2006).
#
# A job waits 0.1 * load / (1 - load) at each, and its sojourn is 0.2 / (1 - load).
# For the figures alone, the quickest way is 'tryst run poisson-tandem --protocol auto'.
name: poisson-tandem
params: {load: 0.5}
nodes:
  source: {kind: source, interarrival: {dist: exponential, rate: 10 * load}}
  first:  {kind: server, service: {dist: exponential, rate: 10}}
  second: {kind: server, service: {dist: exponential, rate: 10}}
  sink:   {kind: sink}
links:
  - source -> first -> second -> sink
run: {until: 10000, warmup: 100}
