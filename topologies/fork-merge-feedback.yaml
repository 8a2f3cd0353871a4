# A fork and merge that sends some jobs round again, so that null messages travel in a cycle.
name: fork-merge-feedback
params: {again: 0.25, jobs: 1000}
nodes:
  source: {kind: source, interarrival: {dist: exponential, mean: 10}, jobs: jobs}
  fork:   {kind: fork}
  fast:   {kind: server, service: {dist: uniform, min: 1, max: 3}}
  slow:   {kind: server, service: {dist: uniform, min: 5, max: 15}}
  merge:  {kind: merge}
  sink:   {kind: sink}
links:
  - source -> fork
  - fork -> fast -> merge
  - fork -> slow -> merge
  - {path: merge -> fork, probability: again, delay: 1}
  - {path: merge -> sink, probability: rest}
