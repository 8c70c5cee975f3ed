mod plan;

fn main() {
    plan::run(|_, input| plan::read_all(compress::flate::Decoder::new(input)))
}
