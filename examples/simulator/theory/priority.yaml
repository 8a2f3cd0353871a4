# Two classes at one server, with priority and no preemption.
nodes:
  urgent:  {kind: source, class: urgent, interarrival: {dist: exponential, rate: 0.3}}
  routine: {kind: source, class: routine, interarrival: {dist: exponential, rate: 0.2}}
  queue:
    kind: server
    discipline: priority
    priorities: [urgent, routine]
    service_by_class: {urgent: {dist: exponential, mean: 1}, routine: 2}
links: [urgent -> queue, routine -> queue]
run: {until: 200000, warmup: 1000, protocol: auto}
