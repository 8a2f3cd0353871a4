# A sliding window: at most `size` packets are between the sender and their acknowledgement.
#
# The figures of `window` cover the whole round trip. With size 1 it is an M/G/1 queue whose service
# has four exponential stages, and its mean response is 6.5.
# For the figures alone, the quickest way is 'tryst run sliding-window --protocol auto'.
name: sliding-window
params: {size: 4, rate: 0.125}
nodes:
  source:   {kind: source, interarrival: {dist: exponential, rate: rate}}
  window:   {kind: gate, size: size}
  sender:   {kind: server, service: {dist: exponential, mean: 1}}
  line:     {kind: delay, service: {dist: exponential, mean: 1}, in_order: true}
  receiver: {kind: server, service: {dist: exponential, mean: 1}}
  ack:      {kind: delay, service: {dist: exponential, mean: 1}}
links:
  - source -> window -> sender -> line -> receiver -> ack -> window.release
run: {until: 1e6, warmup: 1000}
