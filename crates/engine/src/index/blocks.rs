//! Entering Deflate, and any format of its shape.

use alloc::{boxed::Box, sync::Arc, vec::Vec};
use std::io::{self, BufRead, Read};

use relflate_spec::block::BlockFormat;

use super::IndexError;
use super::decoding::{Decoding, Enter, Routes, Walk};
use super::window::MAX_WINDOW;
use crate::codec::Decode;
use crate::decode::{Entry, Guided, Next, Notes, Speculation};
use crate::read_at::ReadAt;
use crate::watch::{Opening, Place, Watcher};
use crate::{Container, DecodeOptions, Decoder, Event, Part, Status, Threads};

impl<F: BlockFormat + Send + Sync + 'static> From<DecodeOptions<F>> for Decoding {
    fn from(options: DecodeOptions<F>) -> Self {
        Self(Arc::new(options))
    }
}

impl From<Container> for Decoding {
    fn from(container: Container) -> Self {
        DecodeOptions::new(container).into()
    }
}

pub(super) fn entry_at(place: Place) -> Option<Entry> {
    match place.opening {
        Opening::Member if place.bit.is_multiple_of(8) => Some(Entry::Member(place.bit)),
        Opening::Block => Some(Entry::Block(place.bit)),
        _ => None,
    }
}

fn place_of<H>(event: &Event<'_, H>) -> Option<Place> {
    let opening = match event.part {
        Part::Header(_) => Opening::Member,
        Part::BlockHeader(_) => Opening::Block,
        _ => return None,
    };
    Some(Place { opening, bit: event.bits.start, output: event.output_offset })
}

/// Of the places with the same output, it keeps only the one that an index would.
impl<H> Notes<H> for Vec<Place> {
    fn note(&mut self, event: &Event<'_, H>) {
        match (self.last_mut(), place_of(event)) {
            (Some(last), Some(place)) if last.output == place.output => last.improve(place),
            (_, place) => self.extend(place),
        }
    }
}

impl<F: BlockFormat + Send + Sync + 'static> Enter for DecodeOptions<F> {
    fn name(&self) -> &'static str {
        self.format.container().name()
    }

    fn start(&self) -> io::Result<Box<dyn Walk>> {
        if self.window() > MAX_WINDOW {
            return Err(IndexError::Unsuited("a window of at most 1 MiB").into());
        }
        Ok(Box::new(self.decoder()))
    }

    fn enter(&self, file: &dyn ReadAt, place: Place, history: &[u8]) -> io::Result<Box<dyn Walk>> {
        let (entry, mut decoder) = (entry_at(place).ok_or(IndexError::OtherFile)?, self.decoder());
        let byte = file.bytes_at(place.bit / 8, 1)?.pop().ok_or(IndexError::OtherFile)?;
        // The member's own checksum is out of reach, so it is not summed.
        decoder.enter_after(entry, byte, history, Container::Raw);
        Ok(Box::new(decoder))
    }

    fn watch(
        &self,
        file: Box<dyn Read + Send>,
        threads: Threads,
        watcher: &mut dyn Watcher,
    ) -> io::Result<()> {
        self.start()?;
        let (mut decoder, mut speculation) =
            (self.decoder(), Speculation::new(file, self, threads, Vec::<Place>::new()));
        loop {
            watcher.output(decoder.pending());
            decoder.hand_out(usize::MAX);
            let (mut offset, output) = (decoder.total_in(), decoder.total_out());
            let next = match decoder.status()? {
                Status::Done => return Ok(()),
                Status::HasOutput => None,
                Status::NeedsInput => Some(speculation.next(&mut decoder)?),
            };
            match next {
                None => Walk::feed(
                    &mut decoder,
                    &[],
                    usize::MAX,
                    Some(&mut |place| watcher.place(place)),
                ),
                Some(Next::Input([])) => _ = decoder.finish(),
                Some(Next::Input(input)) => {
                    watcher.input(offset, input);
                    Walk::feed(
                        &mut decoder,
                        input,
                        usize::MAX,
                        Some(&mut |place| watcher.place(place)),
                    );
                }
                Some(Next::Adopted(places)) => {
                    // The places come first, so that the watcher knows which input to keep.
                    places.into_iter().for_each(|place| {
                        watcher.place(Place { output: output + place.output, ..place })
                    });
                    for input in speculation.adopted_input() {
                        watcher.input(offset, input);
                        offset += input.len() as u64;
                    }
                    while let bytes @ [_, ..] = speculation.pending() {
                        watcher.output(bytes);
                        speculation.hand_out(usize::MAX);
                    }
                }
            }
        }
    }

    fn window(&self) -> usize {
        self.format.blocks().window() as usize
    }

    fn dictionary(&self) -> &[u8] {
        self.format.preset_dictionary()
    }

    fn copied(&self, bit: u64, input: &[u8]) -> Option<Vec<bool>> {
        self.clone().max_output(u64::MAX).decoder().copied_before(bit, input)
    }

    fn guided(
        &self,
        file: Arc<dyn ReadAt + Send + Sync>,
        routes: Routes,
        threads: Threads,
    ) -> Option<Box<dyn BufRead + Send>> {
        Some(Box::new(crate::io::read::led_by(
            Guided::new(file, self, routes, threads),
            self.decoder(),
        )))
    }
}

impl<F: BlockFormat + Send> Walk for Decoder<F> {
    fn feed(&mut self, input: &[u8], wanted: usize, places: Option<&mut dyn FnMut(Place)>) {
        if self.is_at_unknown_trailer() {
            return self.pass_trailer();
        }
        match places {
            Some(places) => self.feed_with(
                input,
                wanted,
                Some(&mut |event| place_of(&event).into_iter().for_each(&mut *places)),
            ),
            None => self.feed_for(input, wanted),
        };
    }

    fn end(&mut self) {
        Decode::end(self);
    }

    fn pending(&self) -> &[u8] {
        self.releasable()
    }

    fn hand_out(&mut self, count: usize) {
        self.hand_out(count);
    }

    fn status(&self) -> io::Result<Status> {
        Ok(if self.is_at_unknown_trailer() {
            Status::HasOutput
        } else {
            self.status_behind_output()?
        })
    }

    fn total_in(&self) -> u64 {
        self.total_in()
    }
}
