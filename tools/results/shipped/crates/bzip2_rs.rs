mod plan;

fn main() {
    plan::run(|_, input| plan::read_all(bzip2_rs::DecoderReader::new(plan::source(input))))
}
