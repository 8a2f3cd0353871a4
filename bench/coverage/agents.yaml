# M/M/10 with 8 erlangs. A job waits with the chance of Erlang's C formula, and then for an
# exponential time of rate 10 - 8.
params: {target: 0.2}
nodes:
  in: {kind: source, interarrival: {dist: exponential, rate: 8}}
  q:  {kind: server, service: {dist: exponential, mean: 1}, servers: 10, target_wait: target}
links: [in -> q]
