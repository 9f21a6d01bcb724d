# Two kinds of caller share twelve agents and twenty lines. Times are in minutes.
jobs:
  gold: {arrivals: {rate: 0.5}, to: agents, priority: 1}
  standard: {arrivals: {rate: 2}, to: agents}
stations:
  agents:
    servers: 12
    capacity: 20
    discipline: priority
    service: {distribution: lognormal, mean: 4, sd: 3}
    to: {experts: 10%, exit: rest}
    for:
      gold: {to: {experts: 30%, exit: rest}}
  experts:
    servers: 4
    service: {distribution: erlang, stages: 2, mean: 8}
    to: exit
precision: 2%
measures:
  - agents.gold.waiting-time
  - agents.standard.waiting-time
  - {measure: agents.loss, name: engaged, absolute: 0.001}
watch: [each.utilisation, response-time]
