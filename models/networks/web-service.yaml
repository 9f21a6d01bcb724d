# A request holds one of eight threads while it asks a database and a search index at once, and
# comes back to the CPU as a reply. Two batch jobs keep the database busy. Times are in seconds.
jobs:
  web: {arrivals: {rate: 40}, to: accept, classes: [request, reply]}
  batch: {population: 2, home: pause}
resources:
  threads: 8
stations:
  accept: {acquire: threads, capacity: 50, to: cpu}
  cpu:
    servers: 2
    discipline: processor-sharing
    for:
      request: {service: {mean: 0.01}, to: ask}
      reply: {service: {distribution: constant, mean: 0.015}, to: finish}
  ask: {fork: [database, index]}
  database:
    service: {mean: 0.012}
    to: gather
    for:
      batch: {service: {mean: 0.05}, to: pause}
  index: {servers: 2, service: {distribution: weibull, shape: 0.8, scale: 0.02}, to: gather}
  gather: {join: ask, to: cpu/reply}
  finish: {release: threads, to: exit}
  pause: {servers: unlimited, service: {mean: 0.5}, to: database}
measures: [web.response-time, batch.throughput]
watch: [threads.utilisation, accept.waiting-time, ask.response-time, each.utilisation]
