# What release 0.2 added to the model file: logs, batches, stations, coupled nodes, attributes, and
# links for some classes.
name: stations
unit: minute
nodes:
  calls:
    kind: source
    class: new
    interarrival: {dist: exponential, mean: 1}
    attributes: {size: {dist: exponential, mean: 4}}
  logged:
    kind: source
    log: {csv: log.csv, time: entered, class: caller, origin: "8:00", attributes: {size: talked}}
  coaches: {kind: source, class: bulk, steps: {from: [0, 20], rate: [0.1, 0], period: 40}, batch_size: 3}
  team:
    kind: server
    servers: 3
    room: 6
    room_by_class: {new: 5}
    service: {attribute: size, scale: 1 / 2, shift: 0.25}
    patience: {dist: exponential, mean: 2}
    baulk: [0, 0.1, 0.3]
    target_wait: 1
  night:
    kind: server
    service: 2
    shifts: {from: [0, 30], servers: [2, 1], period: 50}
    interrupt: restart
    discipline: lifo
    preempt: resume
  chooser: {kind: fork, route: shortest}
  bench: {kind: server, count: 2, service: {dist: exponential, mean: 1}}
  press: {kind: server, service: 0.75, room: 2, when_full: block}
  queue: {kind: fork, route: first-free}
  bay: {kind: server, count: 2, service: 3, failures: {after: {dist: exponential, mean: 9}, repair: 2}}
  beds: {kind: gate, size: 5, in_order: false}
  rest: {kind: delay, service: {dist: uniform, min: 1, max: 6}, route: all}
  done: {kind: sink}
links:
  - calls -> team
  - logged -> team
  - {path: team -> chooser, delay: 0.5}
  - {path: team -> night, takes: reneged, becomes: again, delay: 3}
  - chooser -> bench[*] -> press
  - {path: press -> beds, delay: 1}
  - {path: night -> done, class: again}
  - coaches -> queue -> bay[*] -> done
  - beds -> rest -> done
  - rest -> beds.release
run: {until: 200, warmup: 20, interval: 90, seed: 11, protocol: sequential}
