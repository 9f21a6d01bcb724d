# Model 4 of Raatikainen, "Run length control using parallel spectral methods" (1992):
# the response time of a time-shared computer.
# Exact value: 8.246465
jobs:
  user: {population: 35, home: terminals}
stations:
  terminals: {servers: unlimited, service: {rate: 0.04}, to: cpu}
  cpu:
    service: {rate: 1.25}
    discipline: round-robin
    quantum: 0.1
    overhead: 0.015
    to: terminals
measures: [response-time]
