mod plan;

use miniz_oxide::{deflate, inflate};

fn main() {
    plan::run(|mode, input| match mode {
        "encode" => Ok(deflate::compress_to_vec_zlib(input, 6)),
        "decode" => Ok(inflate::decompress_to_vec_zlib(input).map_err(plan::message)?),
        _ => Err("unknown mode".into()),
    })
}
