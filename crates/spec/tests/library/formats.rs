//! The laws of Deflate, zlib and gzip.

use relflate_spec::block::Profile;
use relflate_spec::container::{Container, FileFormat};
use relflate_spec::deflate;
use relflate_spec::laws::Checker;

const PROFILES: [Profile; 2] = [Profile::Strict, Profile::Compat];

#[test]
fn deflate_is_lawful() {
    for (seed, profile) in (0..).zip(PROFILES) {
        let coverage = Checker::new().seed(seed).check(&deflate::syntax(profile)).unwrap();
        assert!(coverage.encodings > 150, "{coverage:?}");
    }
}

#[test]
fn zlib_and_gzip_members_are_lawful() {
    for container in [Container::Zlib, Container::Gzip] {
        for (seed, profile) in (0..).zip(PROFILES) {
            let member = FileFormat::new(container).profile(profile).member();
            let coverage = Checker::new().seed(seed).samples(96).check(&member).unwrap();
            assert!(coverage.encodings > 80, "{coverage:?}");
        }
    }
}
