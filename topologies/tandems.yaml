# A closed network of tandems joined by slow links: much lookahead, so it suits several processors.
name: tandems
params: {lines: 64, length: 16, jobs: 4, delay: 10}
nodes:
  stage: {kind: server, count: lines * length, jobs: jobs, service: {dist: exponential, mean: 1}}
links:
  - path: stage[i] -> stage[i + 1]
    for: i in 0..lines * length - 1
    if: (i + 1) % length > 0
  - path: stage[(a + 1) * length - 1] -> stage[b * length]
    for: [a in 0..lines-1, b in 0..lines-1]
    delay: delay
run: {until: 10000}
