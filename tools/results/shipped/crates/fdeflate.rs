mod plan;

fn stream(input: &[u8]) -> plan::Outcome {
    let mut decoder = fdeflate::Decompressor::new();
    let (mut output, mut filled, mut room) = (Vec::new(), 0, plan::reads());
    let (mut start, mut end) = (0, 0);
    for (piece, _) in plan::pieces(input) {
        end += piece.len();
        while !decoder.is_done() {
            output.resize(filled + room(), 0);
            let (used, made) = decoder
                .read(&input[start..end], &mut output, filled, end == input.len())
                .map_err(plan::message)?;
            start += used;
            filled += made;
            if used == 0 && made == 0 {
                break;
            }
        }
    }
    if !decoder.is_done() {
        return Err("the stream is unfinished".into());
    }
    output.truncate(filled);
    Ok(output)
}

fn main() {
    plan::run(|_, input| stream(input))
}
