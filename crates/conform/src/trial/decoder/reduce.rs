//! Makes a stream smaller while a decoder still fails on it in the same way.

use relflate_spec::style::Items;

use super::judge::try_on;
use super::probe::{Drawing, Probe, Source};
use super::pruning;
use crate::trial::shrink::{Attempt, shrink};
use crate::trial::streams::Stream;
use crate::trial::subject::Ask;
use crate::trial::target::Target;
use crate::trial::trace::Trace;
use crate::trial::{Finding, Trial};

/// The bytes that one reduction may draw or judge, whether or not the decoder gets them.
const MAX_WORK: u64 = 48 << 20;

/// What each attempt counts for at least.
const WORK_PER_ATTEMPT: u64 = 24 << 10;

pub(super) struct Reduction<'a, 'b, E> {
    trial: &'a Trial,
    ask: Ask<'b, E>,
    runs_left: usize,
    work: u64,
    pub probe: Probe,
    pub finding: Finding,
    /// Of the valid streams on the way that the decoder read well.
    pub passes: Vec<Trace>,
}

impl<'a, 'b, E> Reduction<'a, 'b, E> {
    /// Runs the decoder at most `runs` times.
    pub fn run(
        trial: &'a Trial,
        probe: Probe,
        finding: Finding,
        runs: usize,
        ask: Ask<'b, E>,
    ) -> Result<Self, E> {
        let mut this =
            Self { trial, ask, runs_left: runs, work: 0, probe, finding, passes: Vec::new() };
        match this.probe.source.clone() {
            Source::Vector => return Ok(this),
            Source::Drawn(drawings) => this.redraw(drawings)?,
            Source::Given | Source::Damaged => {}
        }
        if let (&Target::Deflate(container), true) = (&trial.target, this.probe.is_valid()) {
            let file = this.probe.stream.bytes.clone();
            pruning::prune(container, &file, |bytes| this.try_bytes(bytes))?;
        }
        shrink(this.probe.stream.bytes.clone(), |bytes| this.try_bytes(bytes))?;
        Ok(this)
    }

    fn is_spent(&self) -> bool {
        self.runs_left == 0 || self.work > MAX_WORK
    }

    fn try_bytes(&mut self, bytes: &[u8]) -> Result<Attempt, E> {
        if self.is_spent() {
            return Ok(Attempt::GiveUp);
        }
        let ruling = Probe::rule(self.trial, bytes, self.probe.ruling.output_len.max(1 << 20));
        self.work += WORK_PER_ATTEMPT + (bytes.len() as u64 + ruling.output_len) / 8;
        // Many a command takes no input for no output, which is another matter.
        if ruling.reason() != self.probe.ruling.reason() || bytes.is_empty() {
            return Ok(Attempt::Passes);
        }
        let stream = Stream { bytes: bytes.to_vec(), note: None, name: String::new() };
        let source = if matches!(self.probe.source, Source::Damaged) {
            Source::Damaged
        } else {
            Source::Given
        };
        let mut probe = Probe::new(self.trial, stream, source, ruling);
        if self.probe.trace.has(Probe::JOINED) {
            probe.trace.add(Probe::JOINED);
        }
        Ok(if self.adopts(probe)? { Attempt::StillFails } else { Attempt::Passes })
    }

    fn adopts(&mut self, probe: Probe) -> Result<bool, E> {
        self.runs_left -= 1;
        let probe = probe.with_plan(self.probe.plan.clone());
        match try_on(self.trial, &probe, self.ask)? {
            Some(finding) if finding.is_like(&self.finding) => {
                (self.probe, self.finding) = (probe, finding);
                return Ok(true);
            }
            Some(finding) if finding.is_costly() => self.runs_left = 0,
            None if probe.is_valid() => self.passes.push(probe.trace),
            _ => {}
        }
        Ok(false)
    }

    fn try_drawings(&mut self, drawings: &[Drawing]) -> Result<bool, E> {
        if self.is_spent() {
            return Ok(false);
        }
        let size = |probe: &Probe| (probe.stream.bytes.len(), probe.ruling.output_len);
        let probe = Probe::drawn(self.trial, drawings.to_vec());
        let (len, output_len) = size(probe.as_ref().unwrap_or(&self.probe));
        self.work += WORK_PER_ATTEMPT + 4 * len as u64 + output_len / 2;
        probe
            .filter(|probe| size(probe) < size(&self.probe))
            .map_or(Ok(false), |probe| self.adopts(probe))
    }

    /// Leaves out whole samples, and then items of their repetitions, from the outermost.
    fn redraw(&mut self, mut drawings: Vec<Drawing>) -> Result<(), E> {
        for at in (0..drawings.len()).rev() {
            let fewer = [&drawings[..at], &drawings[at + 1..]].concat();
            if !fewer.is_empty() && self.try_drawings(&fewer)? {
                drawings = fewer;
            }
        }
        for at in 0..drawings.len() {
            let repetitions =
                |drawing: &Drawing| drawing.draw(&self.trial.target).unwrap_or_default().1;
            let (mut all, mut next) = (repetitions(&drawings[at]), 0);
            while let Some(items) = all.get(next).filter(|_| !self.is_spent()).cloned() {
                if self.narrow(&mut drawings, at, items)? {
                    all = drawings[at].draw(&self.trial.target).unwrap_or_default().1;
                }
                next += 1;
            }
        }
        Ok(())
    }

    /// Cuts items off either end of one repetition, ever fewer at a time. Says whether any went.
    fn narrow(&mut self, drawings: &mut [Drawing], at: usize, mut items: Items) -> Result<bool, E> {
        let before = items.indices.clone();
        let mut step = before.len();
        while step > 0 && !self.is_spent() {
            let (start, end) = (items.indices.start, items.indices.end);
            let mut has_cut = false;
            for indices in [start..end - step, start + step..end]
                .into_iter()
                .take(if step == end - start { 1 } else { 2 })
            {
                let fewer = Items { indices, ..items };
                drawings[at].style.kept.push(fewer.clone());
                has_cut = self.try_drawings(drawings)?;
                if has_cut {
                    items = fewer;
                    break;
                }
                drawings[at].style.kept.pop();
            }
            // Single items of a long repetition are not worth a run each.
            let least = items.indices.len() / 8;
            step = if has_cut {
                step.min(items.indices.len() / 2)
            } else if step / 2 < least {
                0
            } else {
                step / 2
            };
        }
        Ok(items.indices != before)
    }
}
