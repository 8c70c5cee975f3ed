mod plan;

fn main() {
    plan::run(|_, input| plan::read_all(deflate64::Deflate64Decoder::new(plan::source(input))))
}
