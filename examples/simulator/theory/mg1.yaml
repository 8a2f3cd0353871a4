# M/G/1 at load 0.6: the same arrivals at a steady server, an erratic one, and a stack.
nodes:
  source:  {kind: source, route: all, interarrival: {dist: exponential, rate: 0.6}}
  steady:  {kind: server, service: 1}
  erratic: {kind: server, service: {dist: gamma, shape: 0.5, scale: 2}}
  stack:   {kind: server, discipline: lifo, service: {dist: uniform, min: 0, max: 2}}
links: [source -> steady, source -> erratic, source -> stack]
run: {until: 150000, warmup: 1000, protocol: auto}
