//! A package can hold only what lies in its own folder, so some files are copies.

use std::fs::{read, read_dir};

use relflate_tests::{root, vectors};

#[test]
fn each_published_crate_has_the_licences() {
    let crates = read_dir(root().join("crates")).unwrap().map(|entry| entry.unwrap().path());
    for folder in crates.filter(|folder| !folder.ends_with("bench")) {
        for name in ["LICENSE-APACHE", "LICENSE-MIT"] {
            let copy = folder.join(name);
            assert!(
                !copy.is_symlink() && read(&copy).unwrap() == read(root().join(name)).unwrap(),
                "{copy:?}"
            );
        }
    }
}

#[test]
fn the_conformance_kit_carries_the_vectors() {
    let names = vectors::own().into_iter().map(|vector| vector.name);
    for name in names.chain(["manifest.tsv".to_owned()]) {
        let copy = read(root().join("crates/conform/vectors").join(&name)).ok();
        assert!(
            copy == Some(vectors::named(&name)),
            "copy spec/vectors/{name} to crates/conform/vectors"
        );
    }
}
