"""An OSC socket on the loopback address, read and written by python-osc.

It prints its port and one for orders, and then each message that arrives as a JSON array.
An order is a JSON datagram: a port to send to, and the array of an address and its arguments.
"""

import json
import select
import signal
import socket

from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import OscMessageBuilder


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    osc, orders = (socket.socket(socket.AF_INET, socket.SOCK_DGRAM) for _ in range(2))
    for each in (osc, orders):
        each.bind(("127.0.0.1", 0))
    print(osc.getsockname()[1], orders.getsockname()[1], flush=True)
    while True:
        ready = select.select([osc, orders], [], [])[0]
        if osc in ready:
            message = OscMessage(osc.recv(65536))
            print(json.dumps([message.address, *message.params]), flush=True)
        if orders in ready:
            port, (address, *arguments) = json.loads(orders.recv(65536))
            builder = OscMessageBuilder(address)
            for argument in arguments:
                builder.add_arg(argument)
            osc.sendto(builder.build().dgram, ("127.0.0.1", port))


if __name__ == "__main__":
    main()
