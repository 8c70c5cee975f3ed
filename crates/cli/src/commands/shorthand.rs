//! gzip's command line, which `tar -I` and many fingers rely on, rewritten as a subcommand's.

use std::collections::VecDeque;
use std::ffi::{OsStr, OsString};
use std::io::IsTerminal;

use clap::{Arg, Command};

use crate::process::link;

/// What a flag can ask for. Of several, the greatest counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Job {
    Compress,
    Decompress,
    Check,
    List,
}

const JOBS: [(char, &str, Job); 6] = [
    ('z', "compress", Job::Compress),
    ('d', "decompress", Job::Decompress),
    ('d', "uncompress", Job::Decompress),
    ('t', "test", Job::Check),
    ('t', "check", Job::Check),
    ('l', "list", Job::List),
];

const LEVELS: [(&str, &str); 2] = [("fast", "1"), ("best", "9")];

/// gzip's long flags. The start of one stands for it, if it starts no other.
const GZIP_FLAGS: [&str; 23] = [
    "ascii",
    "best",
    "decompress",
    "fast",
    "force",
    "help",
    "keep",
    "license",
    "list",
    "name",
    "no-name",
    "quiet",
    "recursive",
    "rsyncable",
    "silent",
    "stdout",
    "suffix",
    "synchronous",
    "test",
    "to-stdout",
    "uncompress",
    "verbose",
    "version",
];

impl Job {
    fn subcommand(self) -> &'static str {
        match self {
            Self::Compress => "compress",
            Self::Decompress | Self::List => "decompress",
            Self::Check => "check",
        }
    }
}

enum Word<'a> {
    Job(Job),
    /// An option of one of the jobs, as the arguments that spell it.
    Option(&'a Arg, Vec<OsString>),
    /// A file, or something for the parser to complain of.
    Other(OsString),
}

/// Rewrites `-9dc FILE` as `decompress -c FILE`. Flags with no job among them, or no arguments at
/// all in a pipe, mean `compress`.
pub fn expand(args: impl Iterator<Item = OsString>, cli: &Command) -> Vec<OsString> {
    let original = Vec::from_iter(args);
    let Some((program, args)) = original.split_first() else { return original };
    let first = args.first().map(|first| first.to_string_lossy());
    let link = link::implied_flag();
    let (implied, args): (&[&str], _) = match (&link, first.as_deref()) {
        (_, Some("-h" | "--help" | "-V" | "--version")) => return original,
        (Some(_), _) => (link.as_slice(), args),
        (_, Some("compress")) => (&["-z"], &args[1..]),
        (_, Some(first)) if first.starts_with('-') => (&[], args),
        (_, None) if !std::io::stdin().is_terminal() && !std::io::stdout().is_terminal() => {
            (&[], args)
        }
        _ => return original,
    };
    let args = implied.iter().map(OsString::from).chain(args.iter().cloned());
    let words = Lexer { cli, rest: args.collect(), words: Vec::new() }.words();

    let job = words
        .iter()
        .filter_map(|word| if let Word::Job(job) = word { Some(*job) } else { None })
        .max();
    // In `relflate -f check x`, the flag is misplaced; `check` is hardly a file to compress.
    let mut flagged = original[1..].iter().take_while(|arg| *arg != "--");
    let is_file = |arg| words.iter().any(|word| matches!(word, Word::Other(other) if other == arg));
    if job.is_none() && flagged.any(|arg| cli.find_subcommand(arg).is_some() && is_file(arg)) {
        return original;
    }
    let job = job.unwrap_or(Job::Compress);
    let takes =
        |job: Job, option: &Arg| options(cli, job).any(|own| own.get_id() == option.get_id());
    let mut args = vec![program.clone(), job.subcommand().into()];
    args.extend((job == Job::List).then(|| "--list".into()));
    // `gzip -t` passes all that gzip decompresses.
    args.extend((job == Job::Check && link.is_some()).then(|| "--profile=compat".into()));
    for word in words {
        match word {
            Word::Job(_) => {}
            Word::Option(option, _) if !takes(job, option) && takes(Job::Compress, option) => {}
            Word::Option(_, spelling) => args.extend(spelling),
            Word::Other(arg) => args.push(arg),
        }
    }
    args
}

fn unabbreviated(start: &str) -> Option<&'static str> {
    let mut flags = GZIP_FLAGS.into_iter().filter(|flag| flag.starts_with(start));
    flags.next().filter(|&flag| flag != start && flags.next().is_none())
}

fn options(cli: &Command, job: Job) -> impl Iterator<Item = &Arg> {
    cli.find_subcommand(job.subcommand()).into_iter().flat_map(Command::get_arguments)
}

/// Splits arguments into words, going by the options that the jobs define.
struct Lexer<'a> {
    cli: &'a Command,
    rest: VecDeque<OsString>,
    words: Vec<Word<'a>>,
}

impl<'a> Lexer<'a> {
    fn words(mut self) -> Vec<Word<'a>> {
        while let Some(arg) = self.rest.pop_front() {
            match arg.as_encoded_bytes() {
                b"--" => {
                    self.words.extend([arg].into_iter().chain(self.rest.drain(..)).map(Word::Other))
                }
                [b'-', b'-', ..] => self.long(arg),
                [b'-', _, ..] => self.cluster(&arg),
                _ => self.words.push(Word::Other(arg)),
            }
        }
        self.words
    }

    fn all_options(&self) -> impl Iterator<Item = &'a Arg> + use<'a> {
        let cli = self.cli;
        [Job::Compress, Job::Decompress, Job::Check]
            .into_iter()
            .flat_map(move |job| options(cli, job))
    }

    fn long(&mut self, arg: OsString) {
        let text = arg.to_string_lossy();
        let (name, has_value) =
            text[2..].split_once('=').map_or((&text[2..], false), |(name, _)| (name, true));
        let is_named = |option: &&Arg| {
            option.get_long() == Some(name)
                || option.get_all_aliases().is_some_and(|all| all.contains(&name))
        };
        if let Some(&(.., job)) = JOBS.iter().find(|(_, long, _)| text[2..] == **long) {
            self.words.push(Word::Job(job));
        } else if let Some((_, level)) = LEVELS.iter().find(|(long, _)| text[2..] == **long) {
            self.level(level);
        } else if let Some(option) = self.all_options().find(is_named) {
            self.option(option, arg.clone(), has_value);
        } else if let Some(full) = unabbreviated(name) {
            self.long(OsString::from_iter([
                format!("--{full}").into(),
                tail(&arg, 2 + name.len()),
            ]));
        } else {
            self.words.push(Word::Other(arg));
        }
    }

    fn cluster(&mut self, arg: &OsStr) {
        let text = arg.to_string_lossy();
        let mut rest = &text[1..];
        while let Some(letter) = rest.chars().next() {
            // All the digits are one number, so `-12` is not level 2.
            let digits = rest.find(|next: char| !next.is_ascii_digit()).unwrap_or(rest.len());
            let (flag, after) = rest.split_at(digits.max(letter.len_utf8()));
            rest = after;
            let option = self.all_options().find(|option| option.get_short() == Some(letter));
            match (JOBS.iter().find(|(short, ..)| *short == letter), option) {
                _ if digits > 0 => self.level(flag),
                (Some(&(.., job)), _) => self.words.push(Word::Job(job)),
                (_, Some(option)) if option.get_action().takes_values() && !rest.is_empty() => {
                    let spelling =
                        OsString::from_iter(["-".into(), tail(arg, text.len() - rest.len() - 1)]);
                    return self.option(option, spelling, true);
                }
                (_, Some(option)) => self.option(option, format!("-{flag}").into(), false),
                (_, None) => self.words.push(Word::Other(format!("-{flag}").into())),
            }
        }
    }

    fn level(&mut self, level: &str) {
        self.long(format!("--level={level}").into());
    }

    fn option(&mut self, option: &'a Arg, spelling: OsString, has_value: bool) {
        let value =
            (option.get_action().takes_values() && !has_value).then(|| self.rest.pop_front());
        self.words
            .push(Word::Option(option, [spelling].into_iter().chain(value.flatten()).collect()));
    }
}

/// What follows the first `count` bytes, which are ASCII. A file's name need not be text.
#[cfg(unix)]
fn tail(arg: &OsStr, count: usize) -> OsString {
    use std::os::unix::ffi::OsStrExt;
    OsStr::from_bytes(arg.as_bytes().get(count..).unwrap_or_default()).into()
}

#[cfg(not(unix))]
fn tail(arg: &OsStr, count: usize) -> OsString {
    arg.to_string_lossy()[count..].into()
}
