"""Just enough of proto/akaroa.proto to be a peer that misbehaves, with openssl for the TLS."""

import struct
import subprocess

HELLO, HEARTBEAT, REFUSAL, FETCH, CHUNK = 1, 2, 3, 4, 5
REGISTRATION, JOB, LAUNCH, ENDED = 20, 21, 22, 26
SUBMIT, QUERY, RESULT, STATUS = 40, 46, 50, 52


def varint(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)


def field(number, value):
    """An int is a varint. Anything else is a string or an encoded message."""
    if isinstance(value, int):
        return varint(number << 3) + varint(value)
    data = value if isinstance(value, bytes) else str(value).encode()
    return varint(number << 3 | 2) + varint(len(data)) + data


def fixed(number, value):
    return varint(number << 3 | 1) + struct.pack("<Q", value)


def frame(kind, *fields):
    message = field(kind, b"".join(fields))
    return struct.pack(">I", len(message)) + message


GREETING = frame(HELLO, field(1, 1))


class Peer:
    """A command whose standard input and output carry frames."""

    def __init__(self, lab, *command):
        self.process = subprocess.Popen(
            list(map(str, command)),
            env=lab.env,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.communicate()

    def send(self, *frames):
        self.process.stdin.write(b"".join(frames))
        self.process.stdin.flush()

    def receive(self, *kinds):
        """The bytes of the next message of one of these kinds, or None when the stream ends."""
        tags = tuple(varint(kind << 3 | 2) for kind in kinds)
        while len(header := self.process.stdout.read(4)) == 4:
            message = self.process.stdout.read(struct.unpack(">I", header)[0])
            if message.startswith(tags):
                return message
        return None


def connect(pool, key=None):
    """The key is the pool's unless another is given. It is a test's own, so it may be seen."""
    key = (pool.lab.home / "key").read_text().strip() if key is None else key
    flags = ("-psk", key, "-psk_identity", "akaroa") if key else ()
    return Peer(pool.lab, "openssl", "s_client", "-quiet", "-connect", pool.address, *flags)
