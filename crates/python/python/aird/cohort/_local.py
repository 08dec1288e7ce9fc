"""Worker processes on this machine.

They are plain subprocesses. Those of `multiprocessing` would import the caller's script again,
which needs a guard, and one that died would take the whole pool with it.
"""

from __future__ import annotations

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Generator
from contextlib import suppress
from typing import cast

from ._report import Outcome
from ._tasks import Task

TRIES = 2
GRACE_SECONDS = 5
PROGRAM = """
import pickle, sys
sys.path[:] = pickle.load(sys.stdin.buffer)
from aird.cohort._local import serve
serve()
"""


def serve() -> None:
    """A worker's life: the task, then run after run, until its input ends."""
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt):
        signal.signal(signal.SIGINT, signal.default_int_handler)
        task = pickle.load(sys.stdin.buffer)
        # Ends a line of its own, after anything that the interpreter's start-up printed.
        sys.stdout.buffer.write(b"\nready\n")
        while True:
            sys.stdout.buffer.flush()
            pickle.dump(task(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)


class Worker:
    """One process, which is started again if it dies."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        self.stopped = False

    def perform(self, name: str, location: str) -> Outcome:
        for _ in range(TRIES):
            try:
                return self._ask(name, location)
            except (EOFError, OSError, pickle.UnpicklingError) as error:
                status = self.end()
                cause = str(error) if status is None else f"its process ended with status {status}"
        return Outcome(name, "failed", error=f"{name}: {cause}")

    def _ask(self, name: str, location: str) -> Outcome:
        with self._lock:
            if self.stopped:
                raise EOFError("stopped")
            is_new = self._process is None
            # In a session of its own, Ctrl-C reaches it only once, through `stop`.
            process = self._process = self._process or subprocess.Popen(
                [sys.executable, "-c", PROGRAM],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                start_new_session=True,
            )
        assert process.stdin and process.stdout
        for message in [*([sys.path, self._task] if is_new else []), (name, location)]:
            pickle.dump(message, process.stdin)
        process.stdin.flush()
        while is_new and process.stdout.readline() not in [b"ready\n", b""]:
            pass
        return cast(Outcome, pickle.load(process.stdout))

    def stop(self) -> None:
        """Interrupts the run under way, which removes its unfinished file."""
        with self._lock:
            self.stopped = True
            if self._process:
                self._process.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)

    def end(self) -> int | None:
        """Closes the process, and returns its exit status."""
        with self._lock:
            process, self._process = self._process, None
        if process is None:
            return None
        try:
            process.communicate(timeout=GRACE_SECONDS)
        except (OSError, subprocess.TimeoutExpired):
            process.kill()
        return process.wait()


def run(task: Task, runs: dict[str, str], processes: int) -> Generator[Outcome, None, None]:
    """Yields each outcome as it comes. Closing the generator stops the workers."""
    waiting: queue.SimpleQueue[tuple[str, str]] = queue.SimpleQueue()
    ended: queue.SimpleQueue[Outcome | Exception] = queue.SimpleQueue()
    for item in runs.items():
        waiting.put(item)

    def feed(worker: Worker) -> None:
        try:
            while not worker.stopped:
                ended.put(worker.perform(*waiting.get_nowait()))
        except queue.Empty:
            pass
        except Exception as error:
            ended.put(error)
        finally:
            worker.end()

    workers = [Worker(task) for _ in range(processes)]
    threads = [threading.Thread(target=feed, args=[worker], daemon=True) for worker in workers]
    for thread in threads:
        thread.start()
    try:
        for _ in runs:
            outcome = ended.get()
            if isinstance(outcome, Exception):
                raise outcome
            yield outcome
    except BaseException:
        for worker in workers:
            worker.stop()
        raise
    finally:
        for thread in threads:
            thread.join(GRACE_SECONDS)
