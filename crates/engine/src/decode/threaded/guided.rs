//! Leads a decoder through a file whose index says where other threads can start. As with a guess, their work counts only
//! if the decoder from the start arrives at its very first bit, with the bytes that it has copied.

use alloc::{boxed::Box, collections::VecDeque, sync::Arc, vec::Vec};
use core::ops::Range;
use std::io;
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{Builder, JoinHandle};

use relflate_spec::block::BlockFormat;

use super::{Leader, Next};
use crate::decode::entry::{Entry, trailer_bytes};
use crate::decode::machine::Pause;
use crate::decode::midstream::Standing;
use crate::decode::window::Window;
use crate::pipeline::lock;
use crate::read_at::{Buffered, ReadAt};
use crate::{DecodeOptions, Decoder, Threads};

/// A thread decodes no more at a time. The decoder from the start does the rest.
pub(crate) const MAX_ROUTE_OUTPUT: u64 = 8 << 20;

/// What the fast loops need after the output.
const SPARE_BYTES: usize = 8 << 10;

/// The output of so much input is summed while it is in the cache.
const STRIDE_BYTES: usize = 16 << 10;

/// What an index says of a part of the file.
pub(crate) struct Route {
    pub entry: Entry,
    pub history: Vec<u8>,
    /// The byte of input at which it ends, and how much output it makes.
    pub end: u64,
    pub output: u64,
}

/// The way from an entry to the end of its route, of its member, or of the buffer.
struct Section {
    entry: Entry,
    end: Standing,
    output: Range<usize>,
    /// The bytes before the entry that it has copied, by their distances, which rise.
    copied: Vec<(usize, u8)>,
}

#[derive(Default)]
struct Decoded {
    sections: VecDeque<Section>,
    buffer: Vec<u8>,
}

type Job = (Route, Vec<u8>, Sender<Decoded>);

pub(crate) struct Guided {
    file: Arc<dyn ReadAt + Send + Sync>,
    input: Buffered,
    routes: Box<dyn Iterator<Item = Route> + Send>,
    jobs: Option<Sender<Job>>,
    workers: Vec<JoinHandle<()>>,
    under_way: VecDeque<(Entry, Receiver<Decoded>)>,
    current: Decoded,
    pending: Range<usize>,
}

impl Guided {
    /// The caller's thread is not among the `threads`, for it has little to do.
    pub fn new<F: BlockFormat + Send + 'static>(
        file: Arc<dyn ReadAt + Send + Sync>,
        options: &DecodeOptions<F>,
        routes: Box<dyn Iterator<Item = Route> + Send>,
        threads: Threads,
    ) -> Self {
        let (jobs, queue) = channel::<Job>();
        let queue = Arc::new(Mutex::new(queue));
        let spawn = |_| {
            // The decoder from the start applies the limit, for only it knows the count.
            let (queue, file, mut decoder) =
                (queue.clone(), file.clone(), options.clone().max_output(u64::MAX).decoder());
            let work = move || {
                while let Ok((route, buffer, done)) = {
                    let queue = lock(&queue);
                    queue.recv()
                } {
                    _ = done.send(decode(&mut decoder, &*file, &route, buffer));
                }
            };
            Builder::new().name("relflate".into()).spawn(work).ok()
        };
        let count = if threads.count > 1 && options.backend != crate::Backend::Reference {
            threads.count
        } else {
            0
        };
        let workers = Vec::from_iter((0..count).filter_map(spawn));
        let (input, under_way, current) = Default::default();
        let mut guided = Self {
            file,
            input,
            routes,
            jobs: Some(jobs),
            workers,
            under_way,
            current,
            pending: 0..0,
        };
        (0..guided.workers.len() + 1).for_each(|_| guided.submit(Vec::new()));
        guided
    }

    fn submit(&mut self, buffer: Vec<u8>) {
        let (Some(jobs), false) = (&self.jobs, self.workers.is_empty()) else { return };
        let (Some(route), (done, result)) = (self.routes.next(), channel()) else { return };
        self.under_way.push_back((route.entry, result));
        _ = jobs.send((route, buffer, done));
    }

    /// Takes the section, if that is what the decoder would have made.
    fn adopt<F: BlockFormat>(
        &mut self,
        section: Section,
        decoder: &mut Decoder<F>,
    ) -> io::Result<bool> {
        let (entry, next) = (section.entry, self.file.bytes_at(decoder.total_in(), 2)?);
        let (history, output) =
            (decoder.window.history(), &self.current.buffer[section.output.clone()]);
        let is_there = |&(distance, byte): &(usize, u8)| {
            history.len().checked_sub(distance).is_some_and(|at| history[at] == byte)
        };
        let farthest = section.copied.last().map_or(0, |&(distance, _)| distance);
        let reach = decoder.reach_at(entry, &section.end, farthest);
        let Some(reach) = reach
            .filter(|_| decoder.stands_at(entry, &next) && section.copied.iter().all(is_there))
        else {
            return Ok(false);
        };
        let (window, last) = (decoder.machine.history_bytes(), |bytes: &[u8], count: usize| {
            bytes.len().saturating_sub(count)
        });
        let latest = [
            &history[last(history, window.saturating_sub(output.len()))..],
            &output[last(output, window)..],
        ]
        .concat();
        if let Some(digest) = decoder.take_over(entry, section.end, reach, &latest) {
            decoder.settle(digest);
        }
        // The very last byte is the decoder's to hand out, for its checksum may be due.
        self.pending = section.output.start..section.output.end - output.len().min(1);
        Ok(true)
    }
}

impl<F: BlockFormat> Leader<F> for Guided {
    fn next(&mut self, decoder: &mut Decoder<F>) -> io::Result<Next<'_, ()>> {
        let at = decoder.total_in();
        let stop = loop {
            if let Some(section) =
                self.current.sections.pop_front_if(|section| section.entry.bytes() <= at)
            {
                if section.entry.bytes() == at && self.adopt(section, decoder)? {
                    return Ok(Next::Adopted(()));
                }
            } else if let Some(section) = self.current.sections.front() {
                break section.entry.bytes();
            } else if let Some((_, result)) =
                self.under_way.pop_front_if(|(entry, _)| entry.bytes() <= at)
            {
                let spent = core::mem::take(&mut self.current);
                self.submit(spent.buffer);
                self.current = result.recv().unwrap_or_default();
            } else {
                break self.under_way.front().map_or(u64::MAX, |(entry, _)| entry.bytes());
            }
        };
        self.input.get(&*self.file, at, stop).map(Next::Input)
    }

    fn pending(&self) -> &[u8] {
        self.current.buffer.get(self.pending.clone()).unwrap_or_default()
    }

    fn pending_len(&self) -> usize {
        self.pending.len()
    }

    fn hand_out(&mut self, count: usize) {
        self.pending.start += count.min(self.pending.len());
    }

    fn expect_more(&mut self) {}
}

impl Drop for Guided {
    fn drop(&mut self) {
        self.jobs = None;
        self.workers.drain(..).for_each(|worker| drop(worker.join()));
    }
}

/// Whatever stops it, the decoder from the start will meet too.
fn decode<F: BlockFormat>(
    decoder: &mut Decoder<F>,
    file: &dyn ReadAt,
    route: &Route,
    mut buffer: Vec<u8>,
) -> Decoded {
    let (mut input, mut sections) = (Buffered::default(), VecDeque::new());
    let Some(copied) = copied(decoder, file, route) else { return Decoded { sections, buffer } };
    let size = route.history.len() + route.output.min(MAX_ROUTE_OUTPUT) as usize + SPARE_BYTES;
    if buffer.len() < size {
        // Routes differ a little in size.
        buffer = alloc::vec![0; size + size / 16];
    }
    let usual = core::mem::replace(&mut decoder.window, Window::in_buffer(buffer));
    let mut next = Some((route.entry, copied));
    while let Some((entry, copied)) = next.take()
        && let Ok(&[byte, ..]) = input.get(file, entry.bit() / 8, route.end)
    {
        decoder.enter_after(
            entry,
            byte,
            &route.history,
            decoder.machine.options.format.container(),
        );
        let start = decoder.window.filled;
        while matches!(decoder.outcome, Ok(Pause::Starved(_)))
            && let Ok(bytes @ [_, ..]) = input.get(file, decoder.total_in(), route.end)
        {
            decoder.feed(&bytes[..bytes.len().min(STRIDE_BYTES)]);
        }
        sections.push_back(Section {
            entry,
            end: decoder.standing(),
            output: start..decoder.window.filled,
            copied,
        });
        // The decoder from the start checks the trailer in between.
        let after = decoder.total_in() + trailer_bytes(&decoder.machine.options.format);
        next = decoder.is_at_unknown_trailer().then(|| (Entry::Member(8 * after), Vec::new()));
    }
    Decoded { sections, buffer: core::mem::replace(&mut decoder.window, usual).bytes }
}

/// The bytes of the route's history that it rests on.
fn copied<F: BlockFormat>(
    decoder: &mut Decoder<F>,
    file: &dyn ReadAt,
    route: &Route,
) -> Option<Vec<(usize, u8)>> {
    let Entry::Block(bit) = route.entry else { return Some(Vec::new()) };
    let window = decoder.machine.options.format.blocks().window() as usize;
    let is_copied =
        decoder.copied_before(bit, &file.bytes_at(bit / 8, 2 * window + SPARE_BYTES).ok()?);
    let history = (1..=window).zip(route.history.iter().rev().copied());
    Some(
        history
            .filter(|&(distance, _)| {
                is_copied.as_ref().is_none_or(|is_copied| is_copied[distance - 1])
            })
            .collect(),
    )
}
