//! The zlib header and trailer, RFC 1950 2.2.

use super::reason;
use crate::notation::*;

const SECTION: &str = "RFC 1950 2.2";
const DEFLATE: u8 = 8;
const MAX_CINFO: u8 = 7;

/// The header of a zlib stream, with nothing lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ZlibHeader {
    /// CINFO, 0 to 7: the window is `256 << cinfo` bytes.
    pub cinfo: u8,
    /// FLEVEL, 0 to 3: a hint at how hard the encoder tried.
    pub flevel: u8,
    /// FCHECK. The other fields do not fix it: where 0 passes the check, 31 does too.
    pub fcheck: u8,
    /// DICTID, if FDICT is set: the Adler-32 of the preset dictionary.
    pub dictionary_id: Option<u32>,
}

impl ZlibHeader {
    /// The header with these fields, and the least FCHECK that goes with them.
    pub fn new(cinfo: u8, flevel: u8, dictionary_id: Option<u32>) -> Self {
        let unchecked = Self { cinfo, flevel, fcheck: 0, dictionary_id };
        let cmf = u32::from(cinfo) << 4 | u32::from(DEFLATE);
        let flg = u32::from(flevel) << 6 | u32::from(dictionary_id.is_some()) << 5;
        Self { fcheck: ((31 - (cmf << 8 | flg) % 31) % 31) as u8, ..unchecked }
    }

    /// The window that the header declares, in bytes.
    #[inline]
    pub fn window(&self) -> u32 {
        256 << self.cinfo.min(MAX_CINFO)
    }
}

relation! {
    /// The header of a stream that can be decoded with the dictionary of this id, if any.
    #[section(SECTION)]
    fn zlib_header(given: Option<u32>) -> ZlibHeader {
        {
            cmf: {
                cm <- lsb::<u8>(4) = DEFLATE;
                cinfo <- lsb::<u8>(4);
            }
            flg: {
                fcheck <- lsb::<u8>(5);
                fdict <- bit() = dictionary_id.is_some();
                flevel <- lsb::<u8>(2);
            }
        }
        // FCHECK is judged first: if it is wrong, this is likely no zlib header at all.
        let word = u16::from_be_bytes([cinfo << 4 | cm, flevel << 6 | u8::from(fdict) << 5 | fcheck]);
        require word.is_multiple_of(31) else Violation::from(reason::BAD_HEADER_CHECK).with_hex("found", word);
        require cm == DEFLATE else reason::BAD_METHOD.with("found", cm).with("expected", DEFLATE);
        require cinfo <= MAX_CINFO else reason::BAD_WINDOW_SIZE.with("cinfo", cinfo).offset_by(4);
        dictionary_id <- when(fdict, be::<u32>().named("dictid"));
        require dictionary_id.is_none() || dictionary_id == given else wrong_dictionary(dictionary_id, given);
        => ZlibHeader { cinfo, flevel, fcheck, dictionary_id }
    }

    #[section(SECTION)]
    pub(super) fn zlib_trailer(sum: u32) -> () {
        adler32: be().exactly(sum, reason::ADLER32_MISMATCH);
        => ()
    }
}

#[cold]
fn wrong_dictionary(wanted: Option<u32>, given: Option<u32>) -> Violation {
    let refuse = |reason| Violation::from(reason).with_hex("id", wanted.unwrap_or(0));
    match given {
        None => refuse(reason::DICTIONARY_REQUIRED),
        Some(given) => refuse(reason::DICTIONARY_MISMATCH).with_hex("given", given),
    }
}

/// A proposal for the sampler, which asks for the dictionary of this id half the time.
#[inline]
fn propose(rng: &mut Rng, id: Option<u32>) -> ZlibHeader {
    let id = id.filter(|_| rng.one_in(2));
    let header = ZlibHeader::new(rng.up_to(7) as u8, rng.below(4) as u8, id);
    ZlibHeader { fcheck: header.fcheck + 31 * rng.below(2) as u8, ..header }
}

#[inline(always)]
pub(super) fn header(given: Option<u32>) -> impl Lawful<Value = ZlibHeader> {
    zlib_header(given).sampled_by(move |rng| propose(rng, given))
}
