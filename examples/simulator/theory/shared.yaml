# Small and large jobs share a processor at load 0.7.
nodes:
  small: {kind: source, class: small, interarrival: {dist: exponential, rate: 0.4}}
  large: {kind: source, class: large, interarrival: {dist: exponential, rate: 0.1}}
  cpu:   {kind: server, discipline: shared, service_by_class: {small: 1, large: 3}}
links: [small -> cpu, large -> cpu]
run: {until: 200000, warmup: 1000, protocol: auto}
