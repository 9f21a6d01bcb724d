# Model 8 of Raatikainen, "Run length control using parallel spectral methods" (1992):
# the time between one job's arrivals at the CPU of a central server.
# Exact value: 8.071713
jobs:
  program: {population: 8, start: cpu}
stations:
  cpu: {service: {rate: 1}, to: {io1: 0.9, io2: 0.1}}
  io1: {service: {rate: 1.8}, to: cpu}
  io2: {service: {rate: 0.2}, to: cpu}
measures: [cpu.cycle-time]
