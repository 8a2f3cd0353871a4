# Visitors cross to an island and back. Some like it enough to go again.
#
# 'ferry' is the kind that ferry.cpp adds, so run this with that program.
name: island
params: {seats: 12}
nodes:
  town:    {kind: source, interarrival: {dist: exponential, mean: 2}}
  outward: &ferry {kind: ferry, seats: seats, patience: 20, crossing: 15}
  island:  {kind: delay, service: {dist: triangular, min: 30, mode: 60, max: 180}}
  return:  *ferry
  home:    {kind: sink}
links:
  - town -> outward -> island -> return
  - {path: return -> outward, probability: 0.1}
  - {path: return -> home, probability: rest}
run: {until: 5000, warmup: 500}
