//! The `relflate` command, which is the library's program with no format added.

use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: relflate::Allocator = relflate::Allocator::new();

fn main() -> ExitCode {
    relflate::Program::new("relflate").run()
}
