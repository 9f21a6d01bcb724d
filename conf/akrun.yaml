# Settings for a run: akrun -f akrun.yaml
# Each key is one of akrun's long flags, and flags win over this file. See akrun(1).

# A command after the flags takes the place of this one.
command: [./mm1, "{load}"]

# A point for each value, which is put in for {load}.
sweep:
  load: [0.5, 0.7]

precision: 5%
confidence: 95%

# Stop with what there is after this long.
max-time: 1h

# Settings for single outputs, by name.
outputs:
  wait:
    precision: 2%

# Files that the model opens, other than those among its arguments.
#send: [tables, network.yaml]

# Where it runs: one of these three, or else the user's own pool, or else this host.
#master: lab1:7447
#hosts: [lab2, lab3]
#slurm: yes
