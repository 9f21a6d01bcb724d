# An open network with feedback, for the regenerative method.
# The kind of network is that of Katsaros and Lazos, "Shared memory parallel regenerative queuing
# network simulation". Their paper does not give its parameters, so these are our own choice.
# Exact values, by Jackson's theorem:
#   response-time      3.166667
#   throughput         1.000000
#   cpu.utilisation    0.600000
#   cpu.queue-length   1.500000
#   disk.response-time 0.500000
jobs:
  request: {arrivals: {rate: 1}, to: cpu}
stations:
  cpu: {service: {mean: 0.15}, to: {disk: 0.5, drum: 0.25, exit: 0.25}}
  disk: {service: {mean: 0.25}, to: cpu}
  drum: {service: {mean: 0.4}, to: cpu}
regeneration: empty
measures: [response-time, throughput, cpu.utilisation, cpu.queue-length, disk.response-time]
