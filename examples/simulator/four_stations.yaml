# The case in which the ring of Cheung (1986) had a livelock. Run it with tryst-slotted-ring.
#
# Station 1 sends to 4, and 3 sends to 2, each at times 0 and 2. So at time 2 each finds the other's
# first packet in its slot. With --set priority=1, the second packets take those slots.
name: four-stations
params: {priority: 0}
nodes:
  s1: {kind: station, address: 1, processor: 0, times: [0, 2], to: [4, 4], priorities: [0, priority]}
  s2: {kind: station, address: 2, processor: 0}
  s3: {kind: station, address: 3, processor: 1, times: [0, 2], to: [2, 2], priorities: [0, priority]}
  s4: {kind: station, address: 4, processor: 1}
  delivered: {kind: sink, processor: 0}
links:
  - s1 -> s2 -> s3 -> s4 -> s1
  - s2 -> delivered
  - s4 -> delivered
run: {resolution: 1, protocol: time-warp, processors: 2}
