# A central server with terminals, for the regenerative method.
# The kind of network is that of Katsaros and Lazos, "Shared memory parallel regenerative queuing
# network simulation". Their paper does not give its parameters, so these are our own choice.
# Exact values, by mean value analysis:
#   response-time      1.205207
#   throughput         2.378004
#   cpu.utilisation    0.475601
#   cpu.queue-length   0.807780
#   disk.response-time 0.089297
jobs:
  user: {population: 10, home: terminals}
stations:
  terminals: {servers: unlimited, service: {mean: 3}, to: cpu}
  cpu:
    service: {mean: 0.02}
    discipline: processor-sharing
    to: {disk: 0.7, drum: 0.2, terminals: 0.1}
  disk: {service: {mean: 0.04}, to: cpu}
  drum: {service: {mean: 0.08}, to: cpu}
regeneration: {terminals: 10}
measures: [response-time, throughput, cpu.utilisation, cpu.queue-length, disk.response-time]
