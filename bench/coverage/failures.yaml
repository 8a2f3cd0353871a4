# M/M/1 whose server fails after 1,000 of work on average, and takes 40 to repair. With its repairs
# a service has a mean of 1.04, and a mean square of 2 * 1.04^2 + 2 * 40^2 / 1000. The response is
# that of M/G/1 with such a service.
nodes:
  in: {kind: source, interarrival: {dist: exponential, mean: 2}}
  q:
    kind: server
    service: {dist: exponential, mean: 1}
    failures: {after: {dist: exponential, mean: 1000}, repair: {dist: exponential, mean: 40}}
links: [in -> q]
