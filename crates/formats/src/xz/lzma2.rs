//! LZMA2: chunks that are stored or compressed, and may go on with the state of those before them.

use relflate_spec::format::*;

use super::reason::{BAD_CHUNK, MISSING_RESET};
use super::tree::{Chunk, Reset};
use crate::lzma::reason::BAD_PROPERTIES;
use crate::lzma::{Coder, Properties, State, packets_to_length, properties};

/// What one chunk passes on to the next.
#[derive(Clone, Default)]
struct Carried {
    /// The length of the output when the window was last reset.
    origin: Option<u64>,
    /// All that a compressed chunk needs, if one has come since then.
    coding: Option<(Properties, State, Model)>,
}

const A_CHUNK: Ahead = ahead(8, |control| byte().decide_all(control) != Ok(0));

fn afresh(properties: Properties) -> (Properties, State, Model) {
    (properties, State::default(), properties.model())
}

/// A size of this many bits, written as one less.
fn size(width: u32) -> impl Lawful<Value = u32> {
    msb::<u32>(width).try_map(|less| Ok(less + 1), |size| size.checked_sub(1))
}

relation! {
    #[named("data")]
    pub yield fn lzma2(window_size: u64) -> Vec<Chunk> {
        chunks <- yield many_with(Carried::default(), move |carried| chunk(window_size, carried)).while_next(A_CHUNK);
        end: byte().exactly(0, BAD_CHUNK);
        => chunks
    }

    yield fn chunk(window_size: u64, carried: Carried) -> Chunk means Carried {
        let here = output.len();
        is_compressed: bit();
        if !is_compressed {
            control: msb::<u8>(7).sampled_by(|rng| 1 + rng.below(2) as u8) = if resets_dictionary { 1 } else { 2 };
            require matches!(control, 1 | 2) else BAD_CHUNK.with("control", control);
            let resets_dictionary = control == 1;
            require resets_dictionary || carried.origin.is_some() else MISSING_RESET;
            yield resets_dictionary.then(|| window(window_size));
            size: size(16) = bytes.len();
            bytes: yield literals(size.into());
            => Chunk::Stored { resets_dictionary, bytes }
                means if resets_dictionary { Carried { origin: Some(here), coding: None } } else { carried.clone() }
        }
        level: msb::<u8>(2) = match reset {
            Reset::Nothing => 0,
            Reset::State => 1,
            Reset::Properties(_) => 2,
            Reset::Dictionary(_) => 3,
        };
        let origin = if level == 3 { here } else { carried.origin.ok_or(MISSING_RESET)? };
        require level >= 2 || carried.coding.is_some() else MISSING_RESET;
        yield (level == 3).then(|| window(window_size));
        uncompressed_size: size(21) = length_of(packets);
        compressed_size: size(16) = size_of(packets);
        reset, (properties, state, model) <- reset(level, &carried.coding);
        packets, (state, model) <- yield packets_to_length(Coder::new(properties, origin), state).range_coded(model.clone()).flushed();
        => Chunk::Compressed { reset, packets } means Carried { origin: Some(origin), coding: Some((properties, state, model)) }
    }

    #[unnamed]
    fn reset(level: u8, earlier: &Option<(Properties, State, Model)>) -> Reset means (Properties, State, Model) {
        if level < 2 {
            let kept = earlier.clone().ok_or(MISSING_RESET)?;
            if level == 0 { => Reset::Nothing means kept }
            => Reset::State means afresh(kept.0)
        }
        properties: properties();
        require properties.lc + properties.lp <= 4 else BAD_PROPERTIES.with("lc", properties.lc).with("lp", properties.lp);
        if level == 2 { => Reset::Properties(properties) means afresh(properties) }
        => Reset::Dictionary(properties) means afresh(properties)
    }
}
