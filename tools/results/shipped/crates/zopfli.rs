mod plan;

use zopfli::{Format, Options};

fn main() {
    plan::run(|_, input| {
        // The default of 15 iterations is too slow for a run of many cases.
        let options = Options { iteration_count: 1.try_into()?, ..Options::default() };
        let mut output = Vec::new();
        zopfli::compress(&options, &Format::Gzip, input, &mut output)?;
        Ok(output)
    })
}
