# For the ferry example: a kind of one's own, whose nodes see some of three classes.
name: crossing
nodes:
  cars: {kind: source, interarrival: {dist: exponential, mean: 2}, class: car}
  vans: {kind: source, interarrival: {dist: exponential, mean: 5}, class: van}
  bikes: {kind: source, interarrival: 3, class: bike}
  large: {kind: ferry, seats: 12, patience: 20, crossing: 15}
  small: {kind: ferry, seats: 4, patience: 30, crossing: 10}
  shore: {kind: sink}
links: [cars -> large -> shore, vans -> large, bikes -> small -> shore]
run: {until: 300, warmup: 10, protocol: sequential}
