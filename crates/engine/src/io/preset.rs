//! Type-level defaults, which make `GzDecoder::new` and its like plain aliases of one adapter.

use crate::{Container, DecodeOptions, EncodeOptions, Level};

/// A container, and whether an adapter stops after one member of it.
pub trait Preset: sealed::Sealed {}

pub(super) mod sealed {
    pub trait Sealed {
        const CONTAINER: crate::Container;
        const SINGLE_MEMBER: bool = true;
    }
}

pub(super) fn decode_options<P: Preset>() -> DecodeOptions {
    DecodeOptions::new(P::CONTAINER).single_member(P::SINGLE_MEMBER)
}

pub(super) fn encode_options<P: Preset>(level: Level) -> EncodeOptions {
    EncodeOptions::new(P::CONTAINER).level(level)
}

/// No preset: the adapter is made from options.
#[derive(Clone, Debug)]
pub enum Custom {}

/// One raw stream.
#[derive(Clone, Debug)]
pub enum Raw {}

/// One zlib stream.
#[derive(Clone, Debug)]
pub enum Zlib {}

/// One gzip member.
#[derive(Clone, Debug)]
pub enum Gz {}

/// A whole gzip file.
#[derive(Clone, Debug)]
pub enum MultiGz {}

impl Preset for Raw {}
impl Preset for Zlib {}
impl Preset for Gz {}
impl Preset for MultiGz {}

impl sealed::Sealed for Raw {
    const CONTAINER: Container = Container::Raw;
}

impl sealed::Sealed for Zlib {
    const CONTAINER: Container = Container::Zlib;
}

impl sealed::Sealed for Gz {
    const CONTAINER: Container = Container::Gzip;
}

impl sealed::Sealed for MultiGz {
    const CONTAINER: Container = Container::Gzip;
    const SINGLE_MEMBER: bool = false;
}
