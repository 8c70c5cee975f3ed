//! What the tests share: the vectors, sample data, and ways to run peers.
//!
//! A test that needs `../shared` or an outside program is `#[ignore]`d with that reason. `.ci/run`
//! runs those too, and they fail if what they need is missing.

pub mod data;
pub mod decoding;
pub mod flaky;
pub mod formats;
pub mod oracle;
pub mod peers;
pub mod shapes;
pub mod vectors;

use std::path::{Path, PathBuf};

/// The root of the checkout.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the tests lie inside the checkout")
}

/// A path in the folder of outside material beside the checkout.
pub fn shared(path: &str) -> PathBuf {
    let path = root().join("../shared").join(path);
    assert!(path.exists(), "this test cannot run without {}", path.display());
    path
}

/// The names and contents of the files of one corpus in that folder.
pub fn corpus(name: &str) -> Vec<(String, Vec<u8>)> {
    files_in(&shared("corpus").join(name))
}

/// The names and contents of the files in a folder.
pub fn files_in(folder: &Path) -> Vec<(String, Vec<u8>)> {
    let entries = std::fs::read_dir(folder).unwrap().map(Result::unwrap);
    let mut files: Vec<_> = entries
        .map(|entry| {
            (entry.file_name().into_string().unwrap(), std::fs::read(entry.path()).unwrap())
        })
        .collect();
    files.sort();
    assert!(!files.is_empty(), "{} is empty", folder.display());
    files
}
