# Half of the jobs go round again, so a job makes two rounds on average. Each takes 0.5 + 0.25 of
# service.
nodes:
  in:    {kind: source, interarrival: {dist: exponential, mean: 2}}
  work:  {kind: server, service: {dist: gamma, shape: 0.5, scale: 1}}
  check: {kind: server, service: {dist: uniform, min: 0, max: 0.5}}
  out:   {kind: sink}
links:
  - in -> work -> check
  - {path: check -> work, probability: 0.5}
  - {path: check -> out, probability: 0.5}
