# An open Jackson network: a grid of M/M/1 queues, each with a source of its own.
#
# A job moves to each neighbour with probability 0.2, and otherwise leaves. 'tryst check
# jackson-grid' gives the exact answer.
# For the figures alone, the quickest way is 'tryst run jackson-grid --protocol auto'.
name: jackson-grid
params: {side: 8, n: side * side, rate: 1 / 6, half: ceil(side / 2), rim: floor(side / 4)}
nodes:
  node:   {kind: server, count: n, service: {dist: exponential, mean: 1}}
  source: {kind: source, count: n, interarrival: {dist: exponential, rate: rate}}
  sink:   {kind: sink}
links:
  - {path: "source[i] -> node[i]", for: i in 0..n-1}
  - {path: "node[i] -> node[i - side]", for: i in side..n-1, probability: 0.2}
  - {path: "node[i] -> node[i - 1]", for: i in 0..n-1, if: i % side > 0, probability: 0.2}
  - {path: "node[i] -> node[i + 1]", for: i in 0..n-1, if: i % side < side - 1, probability: 0.2}
  - {path: "node[i] -> node[i + side]", for: i in 0..n-side-1, probability: 0.2}
  - {path: "node[*] -> sink", probability: rest}
run: {until: 43200, warmup: 7200}
# For 'tryst adhoc': the four quadrants, and the middle, which overlaps them all.
adhoc:
  replications: 4
  regions:
    - {nodes: "node[r * side .. r * side + half - 1]", for: r in 0..half-1}
    - {nodes: "node[r * side + half .. r * side + side - 1]", for: r in 0..half-1}
    - {nodes: "node[r * side .. r * side + half - 1]", for: r in half..side-1}
    - {nodes: "node[r * side + half .. r * side + side - 1]", for: r in half..side-1}
    - {nodes: "node[r * side + rim .. r * side + side - rim - 1]", for: r in rim..side-rim-1}
