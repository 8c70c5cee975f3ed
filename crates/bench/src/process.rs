//! Building and running programs.

use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use crate::Result;

/// Builds one target of the workspace, and returns `path` below the release folder.
pub fn build(target: &[&str], path: &str) -> Result<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let mut cargo = Command::new(env!("CARGO"));
    filter(cargo.args(["build", "--quiet", "--release"]).args(target).current_dir(root), &[])?;
    Ok(std::env::current_exe()?.with_file_name("../release").join(path))
}

/// Starts a command whose standard input is a file that holds `input`.
pub fn start(command: &mut Command, input: &[u8]) -> std::io::Result<Child> {
    let mut file = tempfile::tempfile()?;
    file.write_all(input)?;
    file.rewind()?;
    command.stdin(file).stdout(Stdio::piped()).spawn()
}

/// The output of a command that has to succeed.
pub fn filter(command: &mut Command, input: &[u8]) -> Result<Vec<u8>> {
    let child = start(command, input).map_err(|error| format!("{command:?}: {error}"))?;
    let output = child.wait_with_output()?;
    output.status.success().then_some(output.stdout).ok_or(format!("{command:?} failed").into())
}
