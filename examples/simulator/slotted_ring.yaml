# A one-way ring of three nodes: one with the hosts, and two that share the terminals.
#
# The kinds are those of slotted_ring.cpp, so run this with tryst-slotted-ring. A hop takes one
# slot, which is all the lookahead there is. The commands of the first terminals need slots that the
# replies to the others use. With --set command_priority=1 they take them.
name: slotted-ring
params: {n: 12, command_priority: 0, reply_priority: 0, second: 56000 / 96, half: ceil(n / 2)}
nodes:
  hosts:
    kind: hosts
    size: n
    priority: reply_priority
    service: {dist: normal, mean: second, sd: second / 4}
  terminals:
    kind: terminals
    count: 2
    first: i * half
    size: "i == 0 ? half : n - half"
    priority: command_priority
    # The shift rounds each up to a whole slot.
    thinking: {dist: exponential, mean: 2 * second, shift: 0.5}
  response: {kind: sink}
  gap:      {kind: sink}
  long-gap: {kind: sink}
links:
  - hosts -> terminals[0] -> terminals[1] -> hosts
  - terminals[*] -> response
  - terminals[*] -> gap
  - terminals[*] -> long-gap
run: {until: 2e7, warmup: 1e5, resolution: 1, protocol: time-warp, processors: 2}
