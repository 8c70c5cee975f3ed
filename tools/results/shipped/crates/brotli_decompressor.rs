mod plan;

use brotli_decompressor::Decompressor;

fn main() {
    plan::run(|_, input| plan::read_all(Decompressor::new(plan::source(input), 4096)))
}
