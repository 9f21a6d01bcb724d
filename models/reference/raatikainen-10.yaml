# Model 10 of Raatikainen, "Run length control using parallel spectral methods" (1992):
# the jobs that an arrival finds in an M/M/1 queue, with the one in service.
# Exact value: 4
jobs:
  customer: {arrivals: {rate: 1}, to: queue}
stations:
  queue: {service: {rate: 1.25}, to: exit}
measures: [queue.queue-seen]
