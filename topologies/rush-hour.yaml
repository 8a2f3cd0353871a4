# Eight queues in a line, whose load rises by a third after four hours, as in Huang (2013).
#
# The mean jobs at node[4] go from 1.3069 to 3.0876. 'tryst adhoc rush-hour' follows the change with
# --variant iterative, and trails it without.
# For the figures alone, the quickest way is 'tryst run rush-hour --protocol auto'.
name: rush-hour
params: {hour: 3600}
nodes:
  node:   {kind: server, count: 8, service: {dist: exponential, mean: 1}}
  source: {kind: source, count: 8, steps: {from: [0, 4 * hour], rate: [1 / 8, 1 / 6]}}
  sink:   {kind: sink}
links:
  - {path: "source[i] -> node[i]", for: i in 0..7}
  - {path: "node[i] -> node[i - 1]", for: i in 1..7, probability: 0.4}
  - {path: "node[i] -> node[i + 1]", for: i in 0..6, probability: 0.4}
  - {path: "node[*] -> sink", probability: rest}
run: {until: 6 * hour, warmup: 3 * hour, interval: 600}
adhoc:
  regions: ["node[0..3]", "node[4..7]"]
  copies: 10
  period: 600
  window: 600
