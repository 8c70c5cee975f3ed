//! The arguments of `conform`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::ValueEnum;
use relflate_conform::Profile;

use crate::args::options::ProfileArg;

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// What COMMAND is
    pub role: Role,
    /// The format that it writes or reads
    #[arg(long, value_name = "F", ignore_case = true)]
    pub format: String,
    /// Hold it to a profile [default: strict for an encoder; a decoder may follow either]
    #[arg(long, value_name = "P", ignore_case = true)]
    pub profile: Option<ProfileArg>,
    /// Fail, and not just warn, if it writes or refuses a hazard
    #[arg(long)]
    pub deny_hazards: bool,
    /// Only warn if a decoder takes streams that break this rule, such as trailing-garbage; may be repeated
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    pub allow: Vec<String>,
    /// How many cases run at once; the report is the same
    #[arg(short, long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: u16,
    /// The seed of the generated cases
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// How many cases to generate [default: 600, or 12000 with --serve]
    #[arg(long, value_name = "N")]
    pub cases: Option<usize>,
    /// Go on generating cases for so long; the report gives the --cases that repeats the run
    #[arg(long, value_name = "SECS", value_parser = parse_seconds)]
    pub time: Option<Duration>,
    /// Start COMMAND once, and send it many cases, each after a line with its length and its plan
    #[arg(long)]
    pub serve: bool,
    /// Give a decoder no stream that uses this rule or branch, as the report names it; may be repeated
    #[arg(long, value_name = "FEATURE")]
    pub without: Vec<String>,
    /// Also try the files in this folder
    #[arg(long, value_name = "DIR")]
    pub corpus: Option<PathBuf>,
    /// How long one run may take, for each 512 KiB [default: 10]
    #[arg(long, value_name = "SECS", value_parser = parse_seconds)]
    pub timeout: Option<Duration>,
    /// Where to save failing cases [default: a new temporary folder]
    #[arg(long, value_name = "DIR")]
    pub save: Option<PathBuf>,
    /// Print the report as JSON
    #[arg(long)]
    pub json: bool,
    /// Also write the report to this file as JUnit XML
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
    /// The program, and its arguments
    #[arg(value_name = "COMMAND", last = true, required = true)]
    pub command: Vec<OsString>,
}

const AFTER_HELP: &str = "\
COMMAND reads standard input and writes standard output, unless its arguments hold {in} or {out}, \
which stand for files. It is run directly, without a shell. Each case comes with a plan in the environment, \
which it may follow: RELFLATE_LEVEL, RELFLATE_WRITES, RELFLATE_FLUSHES and more.

Example: relflate conform encoder --format gzip -- gzip -9";

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Role {
    Encoder,
    Decoder,
}

impl Args {
    pub fn role_name(&self) -> &'static str {
        if self.role == Role::Encoder { "encoder" } else { "decoder" }
    }

    /// `None` if a decoder may follow either.
    pub fn profile(&self) -> Option<Profile> {
        self.profile.map(Profile::from).or((self.role == Role::Encoder).then_some(Profile::Strict))
    }
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds =
        text.trim().parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.filter(|seconds| !seconds.is_zero()).ok_or("a time is a number of seconds above 0")
}
