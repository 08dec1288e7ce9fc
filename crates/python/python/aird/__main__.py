"""The `aird` command."""

import signal
import sys

from . import _aird


def main() -> int:
    # Python's own handler would only take note of Ctrl-C until the command had ended.
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _aird.main(["aird", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
