#!/usr/bin/env python3
"""unit_tests.py SRC: prints a crate that runs the unit tests in flate2's sources against its public API."""

import re
import sys
from pathlib import Path

# It builds flate2's private header parser. docs/flate2.md lists it.
CANNOT_COMPILE = "roundtrip_header"

source = Path(sys.argv[1])


def tests(path):
    text = (source / path).read_text()
    found = re.search(r"^#\[cfg\(test\)\]\n(?=mod test|fn random_bytes).*?^}", text, re.M | re.S)
    text = found[0] if found else ""
    text = re.sub(rf"^    #\[test\]\n    fn {CANNOT_COMPILE}\(.*?^    }}", "", text, flags=re.M | re.S)
    return text.replace(", GzHeaderParser", "")


def module(name, path, inner=""):
    return f"pub mod {name} {{ pub use crate::{{*, io::*}}; {inner}\n{tests(path)}\n}}"


print("extern crate alloc; pub use {flate2::*, std::io};")
print('#[doc = include_str!("documented.md")] pub mod documented {}', tests("lib.rs"))
print(module("mem", "mem.rs"), module("crc", "crc.rs"))
for codec in "deflate", "zlib", "gz":
    sides = ("read", "bufread", "write")
    inner = "".join(module(side, f"{codec}/{side}.rs", f"pub use flate2::{side}::*;") for side in sides)
    print(module(codec, f"{codec}/mod.rs", inner))
