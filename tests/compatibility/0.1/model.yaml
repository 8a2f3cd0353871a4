# Every built-in kind, discipline, route and distribution.
name: everything
params: {n: 2, gap: 4}
nodes:
  listed: {kind: source, times: [0, 1.5, 1.5, 40, 190], class: rare}
  bursty:
    kind: source
    interarrival: {dist: exponential, mean: gap}
    start: 2
    bursts: {active: {dist: uniform, min: 10, max: 30}, idle: {dist: weibull, shape: 1.5, scale: 8}}
  rising: {kind: source, steps: {from: [0, 100], rate: [0.1, 0.4]}, jobs: 500}
  front: {kind: merge, route: alternate}
  ranked:
    kind: server
    servers: 2
    discipline: priority
    priorities: [rare]
    service: {dist: gamma, shape: 0.5, scale: 12}
    service_by_class: {rare: {dist: erlang, k: 3, mean: 2}}
  stack: {kind: server, discipline: lifo, room: 4, service: {dist: lognormal, mean: 3, sd: 2}}
  split: {kind: fork, route: all}
  shared: {kind: server, discipline: shared, service: {dist: normal, mean: 1, sd: 1}}
  away: {kind: delay, service: {dist: triangular, min: 1, mode: 2, max: 9, shift: 0.5}}
  both: {kind: join}
  window: {kind: gate, size: 3}
  line:
    kind: delay
    in_order: true
    route: all
    service: {dist: hyperexponential, probabilities: [0.9, 0.1], means: [2, 20]}
  desk:
    kind: server
    count: n
    jobs: i
    service: {dist: empirical, values: [1, 2, 5], weights: [3, 2, 1]}
  again: {kind: server, service: {dist: sequence, values: [0, 1, 2]}}
  out: {kind: sink}
links:
  - listed -> front
  - bursty -> front -> ranked -> split -> shared -> both -> window -> line -> desk[*]
  - rising -> front -> stack -> split -> away -> both
  - {path: line -> window.release, delay: 0.25}
  - {path: "desk[i] -> again", for: i in 0..n-1, probability: 0.3}
  - {path: "desk[*] -> out", probability: rest}
  - {path: "again -> desk[0]", delay: 1, capacity: auto}
run: {until: 200, warmup: 20, interval: 90, seed: 7, protocol: sequential}
