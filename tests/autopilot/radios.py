"""The vehicle's end of each kind of link, all on this machine."""

import contextlib
import itertools
import os
import select
import socket
import tty

LOOPBACK = "127.0.0.1"
POLL_S = 0.01
# Below those of DDS and those that the kernel hands out: any socket could take one before the bridge does.
PORTS = range(6100, 7400)
NEXT_PORTS = itertools.islice(itertools.cycle(PORTS), os.getpid() % len(PORTS), None)


def free_port(kind=socket.SOCK_DGRAM):
    for port in itertools.islice(NEXT_PORTS, len(PORTS)):
        with socket.socket(type=kind) as probe, contextlib.suppress(OSError):
            probe.bind((LOOPBACK, port))
            return port
    raise AssertionError(f"no port is free in {PORTS}")


def is_readable(source):
    return bool(select.select([source], [], [], POLL_S)[0])


class Udp:
    """Sends to the port `to`, or listens on `at` and answers whoever calls."""

    def __init__(self, *, to=None, at=0):
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.bind((LOOPBACK, at))
        self.peer = to and (LOOPBACK, to)

    def read(self):
        if not is_readable(self.socket):
            return b""
        data, self.peer = self.socket.recvfrom(4096)
        return data

    def write(self, data):
        if self.peer:
            self.socket.sendto(data, self.peer)

    def close(self):
        self.socket.close()


class Tcp:
    """Calls the port `to` until it answers, or waits for a call on `at`."""

    def __init__(self, *, to=None, at=None):
        self.to, self.stream = to, None
        self.server = at and socket.create_server((LOOPBACK, at))

    def read(self):
        with contextlib.suppress(ConnectionError):
            if self.stream:
                return self.stream.recv(4096) if is_readable(self.stream) else b""
            if self.server:
                self.stream = self.server.accept()[0] if is_readable(self.server) else None
            else:
                select.select([], [], [], POLL_S)
                self.stream = socket.create_connection((LOOPBACK, self.to))
        return b""

    def write(self, data):
        if self.stream:
            with contextlib.suppress(ConnectionError):
                self.stream.sendall(data)

    def close(self):
        for end in filter(None, (self.stream, self.server)):
            end.close()


class Serial:
    """A pseudo-terminal that appears at `path`, as a USB radio does when it is plugged in."""

    def __init__(self, path):
        self.path = path
        self.ours, self.theirs = os.openpty()
        tty.setraw(self.theirs)
        os.set_blocking(self.ours, False)
        path.symlink_to(os.ttyname(self.theirs))

    def read(self):
        return os.read(self.ours, 4096) if is_readable(self.ours) else b""

    def write(self, data):
        with contextlib.suppress(BlockingIOError):
            os.write(self.ours, data)

    def close(self):
        self.path.unlink()
        os.close(self.ours)
        os.close(self.theirs)
