//! Reads a manifest of conformance vectors.

use std::path::{Path, PathBuf};

use relflate_engine::{Container, Profile};
use sha2::{Digest, Sha256};

/// Both profiles.
pub const PROFILES: [Profile; 2] = [Profile::Strict, Profile::Compat];

/// All containers.
pub const CONTAINERS: [Container; 3] = [Container::Raw, Container::Zlib, Container::Gzip];

/// One row of a manifest, with its file.
#[derive(Clone, Debug)]
pub struct Vector {
    /// The file's name in the manifest.
    pub name: String,
    /// Where it is.
    pub path: PathBuf,
    /// Its content.
    pub bytes: Vec<u8>,
    /// Its format.
    pub container: Container,
    /// The first rule broken under `strict`.
    pub reason: Option<String>,
    /// A hazard that must be reported.
    pub hazard: Option<String>,
    /// Of the output, where either profile accepts.
    pub sha256: Option<String>,
    strict: bool,
    compat: bool,
}

impl Vector {
    /// Whether the manifest calls it valid under this profile.
    pub fn is_valid(&self, profile: Profile) -> bool {
        if profile == Profile::Strict { self.strict } else { self.compat }
    }
}

/// The project's own vectors.
pub fn own() -> Vec<Vector> {
    load(&crate::root().join("spec/vectors"))
}

/// One of the project's own vectors.
pub fn named(name: &str) -> Vec<u8> {
    std::fs::read(crate::root().join("spec/vectors").join(name)).unwrap()
}

/// The vectors of other projects, from beside the checkout.
pub fn public() -> Vec<Vector> {
    load(&crate::shared("public-vectors"))
}

fn load(folder: &Path) -> Vec<Vector> {
    let manifest = std::fs::read_to_string(folder.join("manifest.tsv")).unwrap();
    let mut rows = manifest.lines().map(|line| line.split('\t').collect::<Vec<_>>());
    let columns = rows.next().unwrap();
    let vector = |row: Vec<&str>| {
        let cell = |name: &str| {
            let cell = row[columns.iter().position(|column| *column == name)?];
            (cell != "-").then(|| cell.to_owned())
        };
        let (name, format) = (cell("file").unwrap(), cell("format").unwrap());
        Vector {
            path: folder.join(&name),
            bytes: std::fs::read(folder.join(&name)).unwrap(),
            name,
            container: CONTAINERS.into_iter().find(|container| container.name() == format).unwrap(),
            reason: cell("reason"),
            hazard: cell("hazard"),
            sha256: cell("sha256"),
            strict: cell("strict").unwrap() == "ok",
            compat: cell("compat").unwrap() == "ok",
        }
    };
    let vectors: Vec<_> = rows.map(vector).collect();
    assert!(vectors.len() > 70, "the manifest in {} is cut short", folder.display());
    vectors
}

/// The SHA-256 of `bytes`, in hexadecimal.
pub fn sha256(bytes: &[u8]) -> String {
    format!("{:x}", Sha256::digest(bytes))
}
