# Twelve machines break down, and wait for one of three fitters and then for the inspector.
nodes:
  working:   {kind: delay, jobs: 12, service: {dist: weibull, shape: 2, scale: 10}}
  fitters:   {kind: server, servers: 3, service: {dist: exponential, mean: 3}}
  inspector: {kind: server, service: {dist: exponential, mean: 0.75}}
links: [working -> fitters -> inspector -> working]
run: {until: 50000, warmup: 500, protocol: auto}
