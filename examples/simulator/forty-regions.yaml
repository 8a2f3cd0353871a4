# The grid of 'jackson-grid' in 40 regions that overlap, with one logical process for each.
#
# Huang (2013) has a layout of that size. These regions are our own: every block of 3 by 3 nodes, and
# the four quadrants. So a corner is in two regions, and a node in the middle is in ten.
name: forty-regions
params: {side: 8, n: side * side}
nodes:
  node:   {kind: server, count: n, service: {dist: exponential, mean: 1}}
  source: {kind: source, count: n, interarrival: {dist: exponential, rate: 1 / 6}}
  sink:   {kind: sink}
links:
  - {path: "source[i] -> node[i]", for: i in 0..n-1}
  - {path: "node[i] -> node[i - side]", for: i in side..n-1, probability: 0.2}
  - {path: "node[i] -> node[i - 1]", for: i in 0..n-1, if: i % side > 0, probability: 0.2}
  - {path: "node[i] -> node[i + 1]", for: i in 0..n-1, if: i % side < side - 1, probability: 0.2}
  - {path: "node[i] -> node[i + side]", for: i in 0..n-side-1, probability: 0.2}
  - {path: "node[*] -> sink", probability: rest}
run: {until: 43200, warmup: 7200}
adhoc:
  copies: 1
  regions:
    - {nodes: "node[r * 8 + 0 .. r * 8 + 2]", for: r in 0..2}
    - {nodes: "node[r * 8 + 1 .. r * 8 + 3]", for: r in 0..2}
    - {nodes: "node[r * 8 + 2 .. r * 8 + 4]", for: r in 0..2}
    - {nodes: "node[r * 8 + 3 .. r * 8 + 5]", for: r in 0..2}
    - {nodes: "node[r * 8 + 4 .. r * 8 + 6]", for: r in 0..2}
    - {nodes: "node[r * 8 + 5 .. r * 8 + 7]", for: r in 0..2}
    - {nodes: "node[r * 8 + 0 .. r * 8 + 2]", for: r in 1..3}
    - {nodes: "node[r * 8 + 1 .. r * 8 + 3]", for: r in 1..3}
    - {nodes: "node[r * 8 + 2 .. r * 8 + 4]", for: r in 1..3}
    - {nodes: "node[r * 8 + 3 .. r * 8 + 5]", for: r in 1..3}
    - {nodes: "node[r * 8 + 4 .. r * 8 + 6]", for: r in 1..3}
    - {nodes: "node[r * 8 + 5 .. r * 8 + 7]", for: r in 1..3}
    - {nodes: "node[r * 8 + 0 .. r * 8 + 2]", for: r in 2..4}
    - {nodes: "node[r * 8 + 1 .. r * 8 + 3]", for: r in 2..4}
    - {nodes: "node[r * 8 + 2 .. r * 8 + 4]", for: r in 2..4}
    - {nodes: "node[r * 8 + 3 .. r * 8 + 5]", for: r in 2..4}
    - {nodes: "node[r * 8 + 4 .. r * 8 + 6]", for: r in 2..4}
    - {nodes: "node[r * 8 + 5 .. r * 8 + 7]", for: r in 2..4}
    - {nodes: "node[r * 8 + 0 .. r * 8 + 2]", for: r in 3..5}
    - {nodes: "node[r * 8 + 1 .. r * 8 + 3]", for: r in 3..5}
    - {nodes: "node[r * 8 + 2 .. r * 8 + 4]", for: r in 3..5}
    - {nodes: "node[r * 8 + 3 .. r * 8 + 5]", for: r in 3..5}
    - {nodes: "node[r * 8 + 4 .. r * 8 + 6]", for: r in 3..5}
    - {nodes: "node[r * 8 + 5 .. r * 8 + 7]", for: r in 3..5}
    - {nodes: "node[r * 8 + 0 .. r * 8 + 2]", for: r in 4..6}
    - {nodes: "node[r * 8 + 1 .. r * 8 + 3]", for: r in 4..6}
    - {nodes: "node[r * 8 + 2 .. r * 8 + 4]", for: r in 4..6}
    - {nodes: "node[r * 8 + 3 .. r * 8 + 5]", for: r in 4..6}
    - {nodes: "node[r * 8 + 4 .. r * 8 + 6]", for: r in 4..6}
    - {nodes: "node[r * 8 + 5 .. r * 8 + 7]", for: r in 4..6}
    - {nodes: "node[r * 8 + 0 .. r * 8 + 2]", for: r in 5..7}
    - {nodes: "node[r * 8 + 1 .. r * 8 + 3]", for: r in 5..7}
    - {nodes: "node[r * 8 + 2 .. r * 8 + 4]", for: r in 5..7}
    - {nodes: "node[r * 8 + 3 .. r * 8 + 5]", for: r in 5..7}
    - {nodes: "node[r * 8 + 4 .. r * 8 + 6]", for: r in 5..7}
    - {nodes: "node[r * 8 + 5 .. r * 8 + 7]", for: r in 5..7}
    - {nodes: "node[r * 8 + 0 .. r * 8 + 3]", for: r in 0..3}
    - {nodes: "node[r * 8 + 4 .. r * 8 + 7]", for: r in 0..3}
    - {nodes: "node[r * 8 + 0 .. r * 8 + 3]", for: r in 4..7}
    - {nodes: "node[r * 8 + 4 .. r * 8 + 7]", for: r in 4..7}
