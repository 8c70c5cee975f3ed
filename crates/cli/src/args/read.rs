//! The arguments that say how to read compressed input.

use std::path::PathBuf;

use relflate_engine::format::Settings;

use super::options::{DictionaryArg, ProfileArg, parse_size};
use crate::formats::recognise::Recogniser;
use crate::formats::table::{Row, Table};
use crate::process::failure::Failure;

/// The `--format` that leaves it to each input.
pub const AUTO: &str = "auto";

#[derive(clap::Args)]
pub struct ReadArgs {
    /// The format of the input
    #[arg(long, value_name = "F", default_value = AUTO, ignore_case = true)]
    format: String,
    #[command(flatten)]
    pub dictionary: DictionaryArg,
    /// The largest window to find memory for, as Zstandard or xz may ask; may end in K, M or G [default: 128M]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_window: Option<u64>,
}

impl ReadArgs {
    pub fn given<'t>(&self, table: &'t Table) -> Option<&'t Row> {
        table.named(&self.format)
    }

    /// Loads the dictionary, which for a format other than Deflate may be as large as the window.
    pub fn recogniser<'t>(
        &'t self,
        table: &'t Table,
        profile: ProfileArg,
    ) -> Result<Recogniser<'t>, Failure> {
        let (given, settings) =
            (self.given(table), Settings::default().with_profile(profile.into()));
        let settings = self.max_window.into_iter().fold(settings, Settings::with_max_window);
        let may_be_large = given.is_none_or(|row| row.as_rules().is_some());
        let settings =
            match self.dictionary.load_up_to(if may_be_large { settings.max_window } else { 0 })? {
                Some(bytes) if self.dictionary.is_plain() => settings.with_plain_dictionary(&bytes),
                Some(bytes) => settings.with_dictionary(&bytes),
                None => settings,
            };
        let dictionary = self.dictionary.path().map(PathBuf::as_path);
        Ok(Recogniser { table, given, settings, dictionary })
    }
}
