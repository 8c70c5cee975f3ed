"""serve.py WRAPPER [ARG…] runs a wrapper once for each case of `relflate conform --serve`."""

import io
import os
import sys
from pathlib import Path

sys.argv.pop(0)
wrapper = compile(Path(sys.argv[0]).read_text(), sys.argv[0], "exec")
cases, answers = sys.stdin.buffer, sys.stdout.buffer
while line := cases.readline():
    length, *words = line.decode().split()
    plan = dict(word.split("=") for word in words)
    os.environ.update(plan)
    output = io.BytesIO()
    sys.stdin = io.TextIOWrapper(io.BytesIO(cases.read(int(length))))
    sys.stdout = io.TextIOWrapper(output)
    try:
        exec(wrapper, {"__name__": "__main__"})
        status, body = b"ok", output.getvalue()
    except (Exception, SystemExit) as error:
        status, body = b"error", repr(error).encode()
    answers.write(b"%s %d\n%s" % (status, len(body), body))
    answers.flush()
    for name in plan:
        del os.environ[name]
