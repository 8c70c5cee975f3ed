"""pgzip_call.py compress|decompress"""

import sys

import pgzip

sys.stdout.buffer.write(getattr(pgzip, sys.argv[1])(sys.stdin.buffer.read()))
