"""The embedded broker: kombu's SQLAlchemy transport, adjusted for a SQLite file that several processes share."""

from typing import Any

from kombu.transport import sqlalchemy

from fairalloc.server import locks


class Channel(sqlalchemy.Channel):
    # kombu makes its tables and queues by checking and then creating, which is safe between threads only.

    def _open(self) -> Any:
        with locks.hold(locks.BROKER):
            return super()._open()

    def _new_queue(self, queue: str, **kwargs: Any) -> None:
        session = self.session
        with locks.hold(locks.BROKER):
            super()._new_queue(queue, **kwargs)
        # Delivered messages are only ever hidden, so the file would grow without end.
        session.query(self.message_cls).filter_by(visible=False).delete()
        session.commit()


class Transport(sqlalchemy.Transport):
    Channel = Channel
    # As a transport option this would be handed on to SQLAlchemy, which refuses it. The default is a second.
    polling_interval = 0.2
