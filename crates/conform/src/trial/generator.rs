//! Which stream each generated case of a decoder's trial gets.

use relflate_spec::Rng;

use super::draw::spread;
use super::format::LARGEST_SAMPLE;
use super::streams::{Recipe, Stream, crafted};
use super::target::Target;

/// The generated streams of a trial. Three in four are crafted, or more if that leaves none out. The
/// others are samples.
pub(super) struct Generator<'a> {
    target: &'a Target,
    crafted_count: usize,
    first_round: Vec<Recipe>,
    /// With room for more, these are made again and again, each time otherwise.
    later_rounds: Vec<Recipe>,
}

impl<'a> Generator<'a> {
    pub fn new(target: &'a Target, count: usize) -> Self {
        let &Target::Deflate(container) = target else {
            return Self {
                target,
                crafted_count: 0,
                first_round: Vec::new(),
                later_rounds: Vec::new(),
            };
        };
        let all = crafted::all(container);
        let crafted_count = (count / 4 * 3).max(if all.len() <= count { all.len() } else { 0 });
        let first_round = spread(all, crafted_count);
        let short = crafted::all(container).into_iter().filter(|recipe| !recipe.is_long());
        let later_rounds = spread(short.collect(), crafted_count - first_round.len());
        Self { target, crafted_count, first_round, later_rounds }
    }

    /// `None` if the relation gives no sample.
    pub fn stream(&self, index: usize, rng: &mut Rng) -> Option<Stream> {
        if let Some(index) = index.checked_sub(self.crafted_count) {
            return self.sample(index, rng);
        }
        let (recipe, again) = match index.checked_sub(self.first_round.len()) {
            None => (&self.first_round[index], String::new()),
            Some(later) => {
                let count = self.later_rounds.len();
                (&self.later_rounds[later % count], format!("-again-{}", later / count))
            }
        };
        let (name, bytes) = (format!("{}{again}", recipe.name), recipe.make(rng));
        Some(Stream { name, note: None, is_damaged: false, bytes })
    }

    /// Every third is damaged, which mostly makes it invalid.
    fn sample(&self, index: usize, rng: &mut Rng) -> Option<Stream> {
        let is_other = matches!(self.target, Target::Other(_));
        let largest =
            if let Target::Other(format) = self.target { format.size } else { LARGEST_SAMPLE };
        let size = [60, 400, 3000, largest][index % 4].min(largest);
        let rng = &mut Rng::new(rng.next_u64()).with_size(size);
        let mut bytes = self.target.sample(rng, index)?;
        let (mut name, is_damaged) = ("sample", index % 3 == 2 && !bytes.is_empty());
        if is_damaged {
            let at = rng.up_to(bytes.len() as u64 - 1) as usize;
            if rng.one_in(4) {
                // Many a command takes no input for no output.
                bytes.truncate(if is_other { at.max(1) } else { at });
                name = "cut";
            } else {
                bytes[at] ^= 1 << rng.below(8);
                name = "flipped";
            }
        }
        Some(Stream { name: format!("{name}-{index}"), note: None, is_damaged, bytes })
    }
}

#[cfg(test)]
mod tests {
    use relflate_spec::container::Container;

    use super::*;

    #[test]
    fn a_default_trial_has_room_for_every_crafted_stream() {
        let trial = crate::trial::Trial::new(Container::Gzip);
        let generator = Generator::new(&trial.target, trial.decoder_cases());
        assert!(generator.crafted_count + 40 <= trial.decoder_cases());
        assert_eq!(generator.first_round.len(), crafted::all(Container::Gzip).len());
    }
}
