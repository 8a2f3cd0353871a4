# M/G/1, where one job in 2,000 takes 200 and the others take 0.5. Service has a mean of 0.59975
# and a mean square of 20.249875, so the mean wait is 20.249875 / (2 * 0.40025).
nodes:
  in: {kind: source, interarrival: {dist: exponential, mean: 1}}
  q:  {kind: server, service: {dist: empirical, values: [0.5, 200], weights: [1999, 1]}}
links: [in -> q]
