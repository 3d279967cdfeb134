"""Jupyter's kernels and connections, with only the sockets that a page needs.

Jupyter keeps six to each kernel. With two, a room fits the limits of macOS and Windows.
"""

from contextlib import suppress
from datetime import UTC, datetime

import psutil
from jupyter_server.services.kernels.connection.channels import ZMQChannelsWebsocketConnection
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from voila.tornado.kernel_websocket_handler import VoilaKernelWebsocketHandler


class Kernels(AsyncMappingKernelManager):
    def start_watching_activity(self, kernel_id: str) -> None:
        """Seats go by connections and not by activity, so nothing needs to listen."""
        kernel = self.get_kernel(kernel_id)
        kernel.reason = ""
        kernel.last_activity = datetime.now(UTC)
        kernel.execution_state = "idle"
        kernel._close_control_socket()  # It opens again by itself, to stop the kernel.

    def is_connected(self, kernel_id: str) -> bool:
        return bool(self._kernel_connections.get(kernel_id))

    def has_died(self, kernel_id: str) -> bool:
        kernel = self.get_kernel(kernel_id)
        if kernel.shutting_down or not kernel.has_kernel:
            return False
        return kernel.provisioner.process.poll() is not None

    def memory_of(self, kernel_id: str) -> int:
        """In bytes. On Windows, an environment's Python is a stub that starts the real one."""
        kernel = self.get_kernel(kernel_id)
        if kernel.has_kernel:
            with suppress(psutil.Error):
                process = psutil.Process(kernel.provisioner.pid)
                children = process.children() if psutil.WINDOWS else []
                return sum(each.memory_info().rss for each in (process, *children))
        return 0


class PageConnection(ZMQChannelsWebsocketConnection):
    def create_stream(self) -> None:
        """Widgets use neither the control channel nor standard input."""
        for channel in ("iopub", "shell"):
            connect = getattr(self.kernel_manager, f"connect_{channel}")
            stream = connect(identity=self.session.bsession)
            stream.channel = channel
            self.channels[channel] = stream


class PromptSocket(VoilaKernelWebsocketHandler):
    async def open(self, kernel_id: str) -> None:
        # An answer is many small messages, which TCP would otherwise hold back for 40 ms.
        self.set_nodelay(True)
        await super().open(kernel_id)
