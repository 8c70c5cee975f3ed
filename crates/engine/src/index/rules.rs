//! Entering a format that is stated in rules.

use alloc::{boxed::Box, sync::Arc};
use std::io::{self, Read};

use relflate_spec::format::{Arrival, Driver, Settings};

use super::IndexError;
use super::decoding::{Decoding, Enter, Walk};
use crate::codec::Decode;
use crate::format::Arrivals;
use crate::read_at::{Buffered, ReadAt};
use crate::watch::{Opening, Place, Watcher};
use crate::{Format, Status, Threads};

struct Rules(Format, Settings);

impl From<(&Format, &Settings)> for Decoding {
    fn from((format, settings): (&Format, &Settings)) -> Self {
        Self(Arc::new(Rules(format.clone(), settings.clone())))
    }
}

impl From<&Format> for Decoding {
    fn from(format: &Format) -> Self {
        (format, &Settings::default()).into()
    }
}

impl Rules {
    fn driver(&self) -> io::Result<Driver<'static>> {
        Ok(self.0.rules(&self.1).map_err(Driver::io_error)?.driver().reporting_entries())
    }

    /// An index stores no keys: all its entry points have that of the file's first.
    fn first_arrival(&self, file: &dyn ReadAt) -> io::Result<Arrival> {
        const STEP: u64 = 4 << 10;
        let (mut driver, mut buffer) = (self.driver()?, Buffered::default());
        loop {
            if let Some(arrival) = driver.arrival() {
                return Ok(arrival.clone());
            }
            driver.hand_out(usize::MAX);
            match (
                driver.status_behind_output(),
                buffer.get(file, driver.total_in(), driver.total_in() + STEP)?,
            ) {
                (Ok(Status::HasOutput), input) | (Ok(Status::NeedsInput), input @ [_, ..]) => {
                    _ = driver.feed(input, 0)
                }
                _ => return Err(IndexError::OtherFile.into()),
            }
        }
    }
}

impl Enter for Rules {
    fn name(&self) -> &'static str {
        self.0.name()
    }

    fn start(&self) -> io::Result<Box<dyn Walk>> {
        Ok(Box::new(Walker { driver: self.driver()?, arrivals: Arrivals::of(&self.0, None) }))
    }

    fn enter(&self, file: &dyn ReadAt, place: Place, _: &[u8]) -> io::Result<Box<dyn Walk>> {
        let is_possible = place.opening == Opening::Rule && place.bit / 8 < file.size()?;
        let entry_points = self.0.entries().filter(|_| is_possible).ok_or(IndexError::OtherFile)?;
        let first = self.first_arrival(file)?;
        let driver = entry_points.driver_at(place.bit, (&self.1, self.0.packing), Some(&first));
        Ok(Box::new(Walker { driver, arrivals: Arrivals::of(&self.0, Some(first)) }))
    }

    fn watch(
        &self,
        file: Box<dyn Read + Send>,
        threads: Threads,
        watcher: &mut dyn Watcher,
    ) -> io::Result<()> {
        let decoder = self.0.parallel_decoder(file, &self.1, threads).map_err(Driver::io_error)?;
        decoder.watch(Arrivals::of(&self.0, None), watcher)
    }

    fn list(&self, file: &dyn ReadAt, part: &mut dyn FnMut(u64, u64)) -> io::Result<Option<u64>> {
        self.0
            .entries()
            .and_then(|entry_points| entry_points.list)
            .map_or(Ok(None), |list| list(file, part))
    }
}

struct Walker {
    driver: Driver<'static>,
    arrivals: Arrivals,
}

impl Walk for Walker {
    fn feed(&mut self, input: &[u8], wanted: usize, places: Option<&mut dyn FnMut(Place)>) {
        self.driver.feed(input, wanted);
        drop(self.driver.take_passages());
        self.arrivals
            .place_of(&self.driver)
            .zip(places)
            .into_iter()
            .for_each(|(place, places)| places(place));
    }

    fn end(&mut self) {
        self.driver.finish();
    }

    fn pending(&self) -> &[u8] {
        self.driver.releasable()
    }

    fn hand_out(&mut self, count: usize) {
        self.driver.hand_out(count);
    }

    fn status(&self) -> io::Result<Status> {
        self.driver.status_behind_output().map_err(Driver::io_error)
    }

    fn total_in(&self) -> u64 {
        self.driver.total_in()
    }
}
