# Model 12 of Raatikainen, "Run length control using parallel spectral methods" (1992):
# the response time of a central server with terminals.
# Exact value: 170.737114
jobs:
  user: {population: 25, home: terminals}
stations:
  terminals: {servers: unlimited, service: {rate: 0.01}, to: cpu}
  cpu:
    service: {rate: 1}
    to: {io1: 0.36, io2: 0.36, io3: 0.04, io4: 0.04, terminals: 0.2}
  io1: {service: {rate: 0.18}, to: cpu}
  io2: {service: {rate: 0.18}, to: cpu}
  io3: {service: {rate: 0.04}, to: cpu}
  io4: {service: {rate: 0.04}, to: cpu}
measures: [response-time]
