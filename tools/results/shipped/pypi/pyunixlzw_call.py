"""Decodes Unix compress in one call."""

import contextlib
import io
import sys

import pyunixlzw

# On an error, it prints a message and returns None.
with contextlib.redirect_stdout(io.StringIO()) as message:
    output = pyunixlzw.decompress(sys.stdin.buffer.read())
if output is None:
    sys.exit(message.getvalue().strip())
sys.stdout.buffer.write(output)
