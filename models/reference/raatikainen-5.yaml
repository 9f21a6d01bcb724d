# Model 5 of Raatikainen, "Run length control using parallel spectral methods" (1992):
# the time between one job's arrivals at the CPU of a central server.
# Exact value: 6
jobs:
  program: {population: 4, start: cpu}
stations:
  cpu: {service: {rate: 1}, to: {io1: 0.5, io2: 0.5}}
  io1: {service: {rate: 0.5}, to: cpu}
  io2: {service: {rate: 0.5}, to: cpu}
measures: [cpu.cycle-time]
