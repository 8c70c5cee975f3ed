//! Recipes for crafted streams, and what many of them start from.

use relflate_spec::Rng;
use relflate_spec::container::{Container, Header};

use super::member::{member, usual_header};
use super::script::Script;
use crate::trial::draw::{Draw, Maker};

/// From this size on, a stream is made only once, however many cases there are.
pub(super) const LONG: usize = 250_000;

pub(in crate::trial) struct Recipe {
    pub name: String,
    /// About how many bytes it has, or stands for.
    pub size: usize,
    make: Maker,
}

impl Recipe {
    pub fn make(&self, rng: &mut Rng) -> Vec<u8> {
        (self.make)(rng)
    }

    pub fn is_long(&self) -> bool {
        self.size >= LONG
    }
}

pub(super) struct Book {
    pub container: Container,
    pub recipes: Vec<Recipe>,
}

pub(super) fn scripted(
    rng: &mut Rng,
    header: &Header,
    write: impl FnOnce(&mut Script<'_>),
) -> Vec<u8> {
    let mut script = Script::new(rng);
    write(&mut script);
    let (raw, output) = script.finish();
    member(header, &raw, Some(&output))
}

impl Book {
    pub fn file(
        &mut self,
        name: String,
        size: usize,
        make: impl Fn(&mut Rng) -> Vec<u8> + Sync + 'static,
    ) {
        self.recipes.push(Recipe { name, size, make: Box::new(make) });
    }

    pub fn add(
        &mut self,
        name: impl Into<String>,
        size: usize,
        write: impl Fn(&mut Script<'_>) + Sync + 'static,
    ) {
        let header = usual_header(self.container);
        self.file(name.into(), size, move |rng| scripted(rng, &header, &write));
    }

    pub fn several(&mut self, name: &str, copies: usize, size: usize, write: fn(&mut Script<'_>)) {
        (0..copies).for_each(|copy| self.add(format!("{name}-{copy}"), size, write));
    }
}

pub(super) fn any_match(script: &mut Script<'_>) {
    let (length, distance) =
        (script.rng.toward_ends(3..=258), script.rng.toward_ends(1..=script.reach().max(1)));
    script.copy(length, distance);
}

pub(super) fn any_tokens(script: &mut Script<'_>, count: usize) {
    for _ in 0..count {
        if script.rng.one_in(2) { script.literals(1, 256) } else { any_match(script) }
    }
}
