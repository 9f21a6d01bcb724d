# One queue with Poisson arrivals and exponential service. The mean wait is 9.
jobs:
  customer: {arrivals: {rate: 0.9}, to: queue}
stations:
  queue: {service: {rate: 1}, to: exit}
measures: [queue.waiting-time]
