"""The embedded broker: kombu's SQLAlchemy transport, adjusted for a SQLite file that several processes share."""

from typing import Any

from django.conf import settings
from kombu.transport import sqlalchemy
from sqlalchemy import URL, Engine, create_engine

from fairalloc.environment import EMBEDDED_BROKER
from fairalloc.server import locks


class Channel(sqlalchemy.Channel):
    def _engine_from_config(self) -> Engine:
        if self.connection.client.hostname != EMBEDDED_BROKER.removeprefix("sqla+"):
            return super()._engine_from_config()
        # The path is never written as a URL, in which `%`, `?` and `;` would mean something else.
        return create_engine(URL.create("sqlite", database=str(settings.DATA_DIR / "broker.sqlite3")))

    # kombu makes its tables and queues by checking and then creating, which is safe between threads only.

    def _open(self) -> Any:
        with locks.hold(locks.BROKER):
            return super()._open()

    def _new_queue(self, queue: str, **kwargs: Any) -> None:
        # Opening takes the same lock, so it comes first.
        self.session  # noqa: B018
        with locks.hold(locks.BROKER):
            super()._new_queue(queue, **kwargs)

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        message = super()._get(queue)
        # kombu only hides a delivered message, so the file would grow without end.
        self.session.query(self.message_cls).filter_by(visible=False).delete()
        self.session.commit()
        return message


class Transport(sqlalchemy.Transport):
    Channel = Channel
    # As a transport option this would be handed on to SQLAlchemy, which refuses it. The default is a second.
    polling_interval = 0.2
