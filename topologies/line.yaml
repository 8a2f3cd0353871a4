# Eleven queues in a line, with gamma service of mean 1, as in Huang (2013).
#
# It shows the bias of 'tryst adhoc line --validate' at node[5], a region of its own, and how a halo
# shrinks it: try --set halo=1, and --set shape=4.
# For the figures alone, the quickest way is 'tryst run line --protocol auto'.
name: line
params: {shape: 0.25, halo: 0, hour: 3600}
nodes:
  node:   {kind: server, count: 11, service: {dist: gamma, shape: shape, scale: 1 / shape}}
  source: {kind: source, count: 11, interarrival: {dist: exponential, mean: 6}}
  sink:   {kind: sink}
links:
  - {path: "source[i] -> node[i]", for: i in 0..10}
  - {path: "node[i] -> node[i - 1]", for: i in 1..10, probability: 0.4}
  - {path: "node[i] -> node[i + 1]", for: i in 0..9, probability: 0.4}
  - {path: "node[*] -> sink", probability: rest}
run: {until: 13 * hour, warmup: 3 * hour}
adhoc:
  regions: ["node[0..4]", {nodes: "node[5]", halo: halo}, "node[6..10]"]
  copies: 10
