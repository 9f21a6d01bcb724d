"""Test hosts: network and mount namespaces, joined by a bridge that leads nowhere else."""

import os
import subprocess

import pytest

from harness import wait_for

SUBNET = "192.0.2"  # reserved for examples


class Machine:
    """`inside` is a command that runs another there, in the lab's working directory."""

    def __init__(self, lab, name):
        self.lab, self.name = lab, name
        if os.geteuid() != 0:
            pytest.skip("only root may make network namespaces")
        script = f"ip link set lo up && hostname {name} && echo ready >&2 && exec sleep infinity"
        holder = lab.start("unshare", "--net", "--mount", "--uts", "sh", "-c", script)
        wait_for(lambda: holder.err or holder.process.poll() is not None, "a namespace")
        if "ready" not in holder.err:
            pytest.skip(f"network namespaces are not allowed here: {holder.err}")
        self.pid = holder.pid
        enter = ("nsenter", f"--target={self.pid}", "--net", "--mount", "--uts")
        self.inside = (*enter, "env", f"--chdir={lab.work}")

    def shell(self, script):
        subprocess.run([*self.inside, "sh", "-ec", script], check=True)

    def hide(self, folder, size="64m"):
        """Puts an empty file system of its own over the folder."""
        self.shell(f"mkdir -p {folder}; mount -t tmpfs -o size={size},mode=700 none {folder}")

    def cut(self):
        """Drops every packet, in both directions, without a word."""
        chains = "".join(
            f"chain {hook} {{ type filter hook {hook} priority 0; policy drop; }}; "
            for hook in ("input", "output")
        )
        self.shell(f"nft 'table inet cut {{ {chains} }}'")

    def heal(self):
        self.shell("nft delete table inet cut")


class Network:
    """`hub` holds the bridge. The other machines do not have the lab's working directory."""

    def __init__(self, lab):
        self.lab, self.count = lab, 1
        self.hub = Machine(lab, "hub")
        self.hub.address = f"{SUBNET}.1"
        self.hub.shell(
            "ip link add lan type bridge;"
            f"ip address add {self.hub.address}/24 dev lan; ip link set lan up"
        )

    def machine(self, name):
        self.count += 1
        made = Machine(self.lab, name)
        made.address = f"{SUBNET}.{self.count}"
        self.hub.shell(
            f"ip link add to-{name} master lan up type veth peer name lan netns {made.pid}"
        )
        made.shell(f"ip address add {made.address}/24 dev lan; ip link set lan up")
        made.hide(self.lab.work)
        return made
