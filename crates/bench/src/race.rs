//! Times several implementations on the same jobs, taking turns.

use std::time::{Duration, Instant};

use crate::Result;

/// A warm turn repeats its work until it has taken about this long.
const WARM_TURN: Duration = Duration::from_micros(500);

#[derive(Clone, Copy)]
pub struct Rules {
    pub rounds: u32,
    pub cold: bool,
}

/// Turns an input into an output, and returns its length; `None` is a failure.
type Work = Box<dyn FnMut(&[u8], &mut [u8]) -> Option<usize>>;

pub struct Entrant {
    pub name: String,
    work: Work,
}

impl Entrant {
    pub fn new(
        name: impl Into<String>,
        work: impl FnMut(&[u8], &mut [u8]) -> Option<usize> + 'static,
    ) -> Self {
        Self { name: name.into(), work: Box::new(work) }
    }

    pub fn run(&mut self, input: &[u8], output: &mut [u8]) -> Option<usize> {
        (self.work)(input, output)
    }
}

/// One call: its input, the uncompressed data, and the size of the output buffer.
pub struct Job<'a> {
    pub input: std::borrow::Cow<'a, [u8]>,
    pub plain: &'a [u8],
    pub room: usize,
}

/// Jobs that are timed together.
pub type Heat<'a> = Vec<Job<'a>>;

#[derive(Clone, Copy, Default)]
pub struct Score {
    pub time: Duration,
    pub plain_bytes: usize,
    pub output_bytes: usize,
}

impl Score {
    pub fn megabytes_per_second(self) -> f64 {
        self.plain_bytes as f64 / 1e6 / self.time.as_secs_f64()
    }

    pub fn size_over(self, other: Self) -> f64 {
        self.output_bytes as f64 / other.output_bytes as f64
    }

    /// How many times as fast as `other` this is.
    pub fn speed_over(self, other: Self) -> f64 {
        other.time.as_secs_f64() / self.time.as_secs_f64()
    }
}

/// Each entrant's scores, added up over some heats.
pub fn totals(heats: &[Vec<Score>]) -> Vec<Score> {
    let mut totals = vec![Score::default(); heats.first().map_or(0, Vec::len)];
    for (total, score) in heats.iter().flat_map(|heat| heat.iter().enumerate()) {
        totals[total].time += score.time;
        totals[total].plain_bytes += score.plain_bytes;
        totals[total].output_bytes += score.output_bytes;
    }
    totals
}

/// The best score of each entrant in each heat. Every output of the first round must pass `check`,
/// and later rounds must give outputs of the same size.
pub fn race(
    heats: &[Heat],
    entrants: &mut [Entrant],
    rules: Rules,
    mut check: impl FnMut(&Job, &[u8]) -> bool,
) -> Result<Vec<Vec<Score>>> {
    let mut buffer = vec![0; heats.iter().flatten().map(|job| job.room).max().unwrap_or(0)];
    let mut scores = vec![vec![Score::default(); entrants.len()]; heats.len()];
    for round in 0..rules.rounds + 1 {
        for (heat, scores) in heats.iter().zip(&mut scores) {
            for turn in 0..entrants.len() {
                // Whoever goes first finds the input out of cache, so that rotates.
                let index = (turn + round as usize) % entrants.len();
                let (entrant, score) = (&mut entrants[index], &mut scores[index]);
                let is_right = if round == 0 {
                    checked_turn(entrant, heat, &mut buffer, &mut check).map(|first| *score = first)
                } else {
                    timed_turn(entrant, heat, &mut buffer, score, rules)
                };
                is_right.ok_or_else(|| format!("{} gave a wrong output", entrant.name))?;
            }
        }
    }
    Ok(scores)
}

fn checked_turn(
    entrant: &mut Entrant,
    heat: &Heat,
    buffer: &mut [u8],
    check: &mut impl FnMut(&Job, &[u8]) -> bool,
) -> Option<Score> {
    let mut score = Score::default();
    for job in heat {
        let output = &mut buffer[..job.room];
        output.fill(0xa5);
        let start = Instant::now();
        let len = (entrant.work)(&job.input, output)?;
        score.time += start.elapsed();
        check(job, &output[..len]).then_some(())?;
        score.plain_bytes += job.plain.len();
        score.output_bytes += len;
    }
    Some(score)
}

fn timed_turn(
    entrant: &mut Entrant,
    heat: &Heat,
    buffer: &mut [u8],
    best: &mut Score,
    rules: Rules,
) -> Option<()> {
    let repeats = if rules.cold { 1 } else { WARM_TURN.div_duration_f64(best.time) as u32 + 1 };
    let (start, mut output_bytes) = (Instant::now(), 0);
    for job in (0..repeats).flat_map(|_| heat) {
        output_bytes += (entrant.work)(&job.input, &mut buffer[..job.room])?;
    }
    best.time = best.time.min(start.elapsed() / repeats);
    (output_bytes == best.output_bytes * repeats as usize).then_some(())
}
