"""A relay in front of a server, whose connections can be lost as a room's wifi loses them."""

import asyncio
import threading
from contextlib import suppress

from serving import TOKEN, free_port


class Wifi:
    """While it is down, nothing passes and nobody is told. What was in transit is gone."""

    def __init__(self, served):
        self.port = free_port()
        self._target = served.port
        self._is_up = True
        self._writers = []
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        self._server = self._run(asyncio.start_server(self._relay, "127.0.0.1", self.port))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._run(self._close())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def address(self):
        return f"http://127.0.0.1:{self.port}/?token={TOKEN}"

    def go_down(self):
        self._is_up = False

    def come_back(self):
        self._run(self._start_afresh())

    def _run(self, work):
        return asyncio.run_coroutine_threadsafe(work, self._loop).result()

    async def _start_afresh(self):
        for writer in self._writers:
            writer.transport.abort()
        self._writers.clear()
        self._is_up = True

    async def _close(self):
        self._server.close()
        await self._start_afresh()
        others = asyncio.all_tasks() - {asyncio.current_task()}
        await asyncio.gather(*others, return_exceptions=True)

    async def _relay(self, from_page, to_page):
        self._writers.append(to_page)
        if not self._is_up:
            to_page.close()
            return
        try:
            from_server, to_server = await asyncio.open_connection("127.0.0.1", self._target)
        except OSError:
            to_page.close()
            return
        self._writers.append(to_server)
        await asyncio.gather(self._pass(from_page, to_server), self._pass(from_server, to_page))

    async def _pass(self, reader, writer):
        with suppress(OSError):
            while data := await reader.read(65536):
                if self._is_up:
                    writer.write(data)
                    await writer.drain()
        if self._is_up:
            writer.close()
