# A call centre: two classes of caller, a menu, a pool of agents with few lines, and specialists.
#
# Times are in minutes. Members go ahead of the public, and a caller who finds every line taken is
# lost.
# For the figures alone, the quickest way is 'tryst run call-centre --protocol auto'.
name: call-centre
params: {agents: 8, lines: 20}
nodes:
  members: {kind: source, class: member, interarrival: {dist: exponential, mean: 2}}
  public:  {kind: source, class: public, interarrival: {dist: exponential, mean: 0.8}}
  menu:    {kind: delay, service: {dist: triangular, min: 0.2, mode: 0.5, max: 1.5}}
  agents:
    kind: server
    servers: agents
    room: lines
    discipline: priority
    priorities: [member, public]
    service_by_class:
      member: {dist: lognormal, mean: 5, sd: 3}
      public: {dist: lognormal, mean: 3.5, sd: 2}
  specialists: {kind: server, servers: 3, service: {dist: erlang, k: 2, mean: 8}}
  done:        {kind: sink}
links:
  - members -> menu
  - public -> menu
  - menu -> agents
  - {path: agents -> specialists, probability: 0.15}
  - {path: agents -> done, probability: rest}
  - specialists -> done
run: {until: 50000, warmup: 500}
