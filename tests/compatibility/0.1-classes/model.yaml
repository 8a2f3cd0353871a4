# Every way in which a node is saved, with five classes of which each node sees only some.
name: classes
nodes:
  red: {kind: source, interarrival: {dist: exponential, mean: 3}, class: red}
  green: {kind: source, steps: {from: [0, 50], rate: [0.2, 0.4]}, class: green}
  blue: {kind: source, interarrival: 2, bursts: {active: 10, idle: 5}, class: blue}
  early: {kind: source, times: [0, 1, 2], class: early}
  front: {kind: merge}
  line: {kind: server, room: 3, service: 1, service_by_class: {green: 2}}
  ranked: {kind: server, discipline: priority, priorities: [blue, red], service: 1.6}
  split: {kind: fork, route: all}
  shared: {kind: server, discipline: shared, service_by_class: {red: 1, green: 2, blue: 1, early: 3}}
  away: {kind: delay, service: {dist: uniform, min: 1, max: 9}}
  both: {kind: join}
  window: {kind: gate, size: 3}
  wire: {kind: delay, in_order: true, route: all, service: {dist: exponential, mean: 4}}
  turns: {kind: delay, route: alternate, service: {dist: exponential, mean: 4}}
  stack: {kind: server, discipline: lifo, servers: 2, jobs: 4, class: old, service: 9}
  unused: {kind: server, service: 1}
  out: {kind: sink}
links:
  - red -> front
  - green -> front -> line -> ranked -> split -> shared -> both -> window -> wire -> turns -> out
  - blue -> ranked
  - early -> front
  - split -> away -> both
  - {path: wire -> window.release, delay: 0.5}
  - turns -> stack -> out
run: {until: 200, warmup: 10, seed: 3, protocol: sequential}
