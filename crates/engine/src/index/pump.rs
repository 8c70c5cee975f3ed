//! Feeds a decoder from a file.

use alloc::boxed::Box;
use std::io;

use super::decoding::Walk;
use super::record::Recorder;
use super::syntax::Point;
use super::{Decoding, Index};
use crate::Status;
use crate::read_at::{Buffered, ReadAt};
use crate::watch::{Opening, Place};

/// Why there is no more output, though there should be.
pub(super) enum Stop {
    Io(io::Error),
    /// The decoder has found one.
    Fault(io::Error),
}

impl From<Stop> for io::Error {
    fn from((Stop::Io(error) | Stop::Fault(error)): Stop) -> Self {
        error
    }
}

pub(super) struct Pump {
    pub walk: Box<dyn Walk>,
    buffer: Buffered,
    /// The output before its start.
    base: u64,
    /// It takes no input from this byte on.
    pub limit: u64,
    /// That is shown the input and the places.
    pub recorder: Option<Recorder>,
}

impl Pump {
    pub fn at(
        point: Point,
        index: &Index,
        file: &dyn ReadAt,
        decoding: &Decoding,
    ) -> io::Result<Self> {
        let walk = match point.place.opening {
            Opening::File => decoding.0.start(),
            _ => decoding.0.enter(file, point.place, &index.history(point)?),
        }?;
        Ok(Self {
            walk,
            buffer: Buffered::default(),
            base: point.place.output,
            limit: u64::MAX,
            recorder: None,
        })
    }

    /// Decodes until there is output, and says whether there is. It makes about `wanted` bytes.
    pub fn fill(&mut self, file: &dyn ReadAt, wanted: u64) -> Result<bool, Stop> {
        let Self { walk, buffer, base, limit, recorder } = self;
        while walk.pending().is_empty() {
            let (status, offset) = (walk.status().map_err(Stop::Fault)?, walk.total_in());
            if status == Status::Done || status == Status::NeedsInput && offset >= *limit {
                return Ok(false);
            }
            let (input, wanted) = (
                buffer.get(file, offset, *limit).map_err(Stop::Io)?,
                wanted.try_into().unwrap_or(usize::MAX),
            );
            match recorder {
                _ if input.is_empty() && status == Status::NeedsInput => walk.end(),
                None => walk.feed(input, wanted.max(2), None),
                Some(recorder) => {
                    recorder.input(offset, input);
                    let mut note = |place: Place| {
                        recorder.place(Place { output: base.saturating_add(place.output), ..place })
                    };
                    walk.feed(input, wanted.max(2), Some(&mut note));
                }
            }
        }
        Ok(true)
    }
}
