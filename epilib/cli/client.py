"""A kernel client that does not miss the end of a cell, for `present` and `export --live`.

nbclient answers an Output widget on the socket where it is waiting for the cell's reply. If the
reply is already there, that send uses up ZeroMQ's only signal of it, and the wait never ends.
"""

from typing import Any

import zmq
from jupyter_client.asynchronous.client import AsyncKernelClient
from jupyter_client.channels import AsyncZMQSocketChannel
from traitlets import Type


class _Channel(AsyncZMQSocketChannel):
    def send(self, msg: dict[str, Any]) -> None:
        super().send(msg)
        self.socket.get(zmq.EVENTS)  # Asking this wakes whatever waits for a message that has come.


class Client(AsyncKernelClient):
    shell_channel_class = Type(_Channel)
