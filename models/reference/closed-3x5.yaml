# Five jobs at three stations, for gradients. Exact values:
#   one.queue-length   1.364231
#   one.derivative    -1.915030
#   two.derivative     1.251710
#   three.derivative   1.522771
jobs:
  job: {population: 5}
stations:
  one: {service: {rate: 1}, to: {two: 0.6, three: 0.4}}
  two: {service: {rate: 0.8}, to: {one: 0.7, three: 0.3}}
  three: {service: {rate: 0.6}, to: {one: 0.5, two: 0.5}}
measures: [one.queue-length]
gradient: yes
