# An empty ring of four stops. One job gets on at time 'wait', and goes round twice.
params: {hop: 1, wait: 1000}
nodes:
  source: {kind: source, times: [wait]}
  stop:   {kind: merge, count: 4}
links:
  - source -> stop[0]
  - {path: "stop[i] -> stop[(i + 1) % 4]", for: i in 0..3, delay: hop}
run: {until: wait + 8 * hop, nulls: eager}
