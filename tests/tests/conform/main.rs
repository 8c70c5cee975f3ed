//! The conformance kit as a library.

mod any_format;
mod browser;
mod causes;
mod check;
mod decoders;
mod encoders;
mod faulty_decoders;
mod faulty_encoders;
mod language;
mod listings;
mod rules;
mod threads;
mod toy;
mod views;

use relflate_conform::trial::Trial;
use relflate_conform::{Assembler, Container, Explainer, FileFormat};

fn assemble(listing: impl AsRef<[u8]>) -> Vec<u8> {
    let mut file = Vec::new();
    Assembler::new()
        .assemble(listing.as_ref(), &mut file)
        .unwrap_or_else(|error| panic!("{error}"));
    file
}

fn explain(format: FileFormat, file: &[u8]) -> String {
    let mut listing = Vec::new();
    Explainer::new(format).listing(file, &mut listing).unwrap();
    String::from_utf8(listing).unwrap()
}

fn raw() -> FileFormat {
    FileFormat::new(Container::Raw)
}

/// With the cases that are chosen with care, and without the many small ones that follow by default.
fn first_stage(container: Container) -> Trial {
    Trial::new(container).cases(Trial::DEFAULT_CASES_BY_PROCESS)
}
