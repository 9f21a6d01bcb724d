# Model 1 of Raatikainen, "Run length control using parallel spectral methods" (1992):
# the wait in an M/M/1 queue.
# Exact value: 3.2
jobs:
  customer: {arrivals: {rate: 1}, to: queue}
stations:
  queue: {service: {rate: 1.25}, to: exit}
measures: [queue.waiting-time]
