# Stations, coupled nodes, attributes and links for some classes, with figures by interval.
name: stations
nodes:
  calls:
    kind: source
    class: new
    interarrival: {dist: exponential, mean: 1}
    attributes: {size: {dist: exponential, mean: 4}}
  team:
    kind: server
    servers: 3
    room: 6
    service: {attribute: size, scale: 1 / 2, shift: 0.25}
    patience: {dist: exponential, mean: 2}
    baulk: [0, 0.1, 0.3]
    target_wait: 1
  night:
    kind: server
    service: 2
    shifts: {from: [0, 30], servers: [2, 1], period: 50}
  chooser: {kind: fork, route: shortest}
  bench: {kind: server, count: 2, service: {dist: exponential, mean: 1}}
  press: {kind: server, service: 0.75, room: 2, when_full: block}
  beds: {kind: gate, size: 5, in_order: false}
  rest: {kind: delay, service: {dist: uniform, min: 1, max: 6}, route: all}
  done: {kind: sink}
links:
  - calls -> team
  - {path: team -> chooser, delay: 0.5}
  - {path: team -> night, takes: reneged, becomes: again, delay: 3}
  - chooser -> bench[*] -> press
  - {path: press -> beds, delay: 1}
  - {path: night -> done, class: again}
  - beds -> rest -> done
  - rest -> beds.release
run: {until: 200, warmup: 20, interval: 60, seed: 11, protocol: sequential}
