# Model 3 of Raatikainen, "Run length control using parallel spectral methods" (1992):
# the sum of the waits in two M/M/1 queues in tandem.
# Exact value: 6.4
jobs:
  customer: {arrivals: {rate: 1}, to: first}
stations:
  first: {service: {rate: 1.25}, to: second}
  second: {service: {rate: 1.25}, to: exit}
measures: [waiting-time]
