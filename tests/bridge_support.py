"""Services on loopback, and hosts of the compiled bridge, for the bridge's tests."""

import contextlib

import pytest
from towermpc.bridge._host import DisconHost
from towermpc.bridge._library import bridge_path, write_bridge_input
from towermpc.bridge._service import Service
from towermpc.bridge._sessions import Sessions
from towermpc.common._errors import InputError
from towermpc.controller._settings.schema import Settings
from towermpc.controller._signals import Measurement, Sensors
from towermpc.controller._turbine import nrel5mw

SAMPLE = Measurement(Sensors(122.9, 0.15, 0, 14, 0, 0, 0, 5e5, 0, 1e6))


def built_bridge():
    try:
        return bridge_path()
    except InputError as error:
        pytest.skip(str(error))


def host(folder, endpoint, timeout=5.0, keys=None, step=0.05, turbine=None, identity=None, latency=0.0):
    write_bridge_input(folder / "b.in", endpoint, timeout, keys, identity, latency)
    return DisconHost(built_bridge(), folder / "b.in", step, turbine or nrel5mw())


class Overheard(Sessions):
    """Keeps each request, and each controller whose run has ended. `spoil` may change a reply."""

    def __init__(self, turbine=None, settings=None, gauges="observer", spoil=lambda request, reply: reply, **options):
        self.requests = []
        self.ended = []
        self._spoil = spoil
        super().__init__(turbine or nrel5mw(), settings or Settings(), gauges, on_end=self.ended.append, **options)

    def answer(self, peer, message):
        self.requests.append(message)
        return self._spoil(message, super().answer(peer, message))


@contextlib.contextmanager
def serving(sessions=None, keys=None):
    with Service(sessions or Overheard(), "tcp://127.0.0.1:*", keys) as service, service.in_background() as endpoint:
        yield endpoint
