# Settings for akmaster: akmaster -f akmaster.yaml
# Each key is one of its long flags, and flags win over this file. The values that are commented
# out are the defaults, unless they are marked as examples. See akmaster(1).

# Where hosts and commands connect. Without this, akmaster listens on loopback alone.
listen: 0.0.0.0:7447

# The pool's key, which is made if it is missing. Whoever has it can run commands on every host.
# The default is `key` in AKAROA_HOME. An example:
#key: /etc/akaroa/key

# A host that has been silent for this long is given up, and its engines are replaced.
#silence: 15s

# How much of past runs' files is kept for later runs and for --resume.
#cache-size: 2G

# Hosts and commands at a time.
#max-connections: 10000

# Serve /metrics for Prometheus. It takes no key, so a port alone means loopback. An example:
#metrics: 9747
