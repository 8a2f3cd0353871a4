# Two servers in a row: the smallest network that needs synchronizing.
#
# The first server sends its jobs on at 8 and 13, and the second at 18 and 28.
name: tandem
nodes:
  source: {kind: source, times: [3, 5]}
  first:  {kind: server, service: 5}
  second: {kind: server, service: 10}
  sink:   {kind: sink}
links:
  - source -> first -> second -> sink
