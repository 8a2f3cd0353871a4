# Two servers in a row: the smallest network that needs synchronizing.
name: tandem
nodes:
  source: {kind: source, times: [3, 5]}
  first:  {kind: server, service: 5}
  second: {kind: server, service: 10}
  sink:   {kind: sink}
links:
  - source -> first -> second -> sink
