mod plan;

use compression::prelude::*;

fn main() {
    plan::run(|mode, input| {
        let bytes = input.iter().copied();
        let output: Result<Vec<u8>, _> = match mode {
            "encode" => bytes.encode(&mut ZlibEncoder::new(), Action::Finish).collect(),
            "decode" => bytes.decode(&mut ZlibDecoder::new()).collect(),
            _ => return Err("unknown mode".into()),
        };
        Ok(output.map_err(plan::message)?)
    })
}
