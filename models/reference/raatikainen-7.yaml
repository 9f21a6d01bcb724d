# Model 7 of Raatikainen, "Run length control using parallel spectral methods" (1992):
# the time between one job's arrivals at the CPU of a central server.
# Exact value: 18.279978
jobs:
  program: {population: 8, start: cpu}
stations:
  cpu: {service: {rate: 1}, to: {io1: 0.9, io2: 0.1}}
  io1: {service: {rate: 0.45}, to: cpu}
  io2: {service: {rate: 0.05}, to: cpu}
measures: [cpu.cycle-time]
