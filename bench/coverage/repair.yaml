# A closed network: ten machines and one repairer. The number that are down is a birth-death chain.
nodes:
  working: {kind: delay, service: {dist: exponential, mean: 10}, jobs: 10}
  q:       {kind: server, service: {dist: exponential, mean: 1}}
links: [working -> q -> working]
