# A help desk that replays one morning's calls from a CSV file. Times are in minutes after opening.
# The calls are made up. To use your own, change the file's name and its columns here.
params: {agents: 2}
nodes:
  calls: {kind: source, times: {csv: help-desk.csv, column: arrived}}
  desk:
    kind: server
    servers: agents
    service: {dist: sequence, values: {csv: help-desk.csv, column: minutes}}
  expert: {kind: server, service: {dist: exponential, mean: 12}}
  done: {kind: sink}
links:
  - calls -> desk
  - {path: desk -> expert, probability: 0.25}
  - {path: desk -> done, probability: rest}
  - expert -> done
run: {protocol: auto}
