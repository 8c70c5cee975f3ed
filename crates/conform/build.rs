//! Lists the vectors of the manifest for `include_bytes!`, so that the library carries them.

use std::fmt::Write;
use std::{env, error::Error, fs, path::Path};

fn main() -> Result<(), Box<dyn Error>> {
    // A copy of `spec/vectors`: a package holds no file from outside, and not every clone has links.
    let folder = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("vectors");
    let manifest = folder.join("manifest.tsv");
    println!("cargo::rerun-if-changed={}", manifest.display());

    let manifest = fs::read_to_string(manifest)?;
    let mut table = String::from("&[\n");
    for row in manifest.lines().skip(1) {
        let [name, format, .., note] = row.split('\t').collect::<Vec<_>>()[..] else {
            return Err(format!("a row of the manifest has too few columns: {row}").into());
        };
        let fields = format!("name: {name:?}, format: {format:?}, note: {note:?}");
        writeln!(table, "Vector {{ {fields}, bytes: include_bytes!({:?}) }},", folder.join(name))?;
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("vectors.rs"), table + "]")?)
}
