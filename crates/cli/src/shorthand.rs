//! gzip's way of naming the job with a flag, which `tar -I` and many fingers rely on.

use std::ffi::{OsStr, OsString};
use std::io::IsTerminal;

const JOBS: [(char, &str); 3] = [('d', "decompress"), ('z', "compress"), ('t', "check")];

/// Rewrites `-dc FILE` as `decompress -c FILE`. Flags with no job among them, or no arguments at
/// all in a pipe, mean `compress`.
pub fn expand(
    args: impl Iterator<Item = OsString>,
    is_subcommand: impl Fn(&OsStr) -> bool,
) -> Vec<OsString> {
    let mut args: Vec<OsString> = args.collect();
    let is_shorthand = match args.get(1).map(|first| first.to_string_lossy()) {
        Some(first) => {
            first.starts_with('-') && !["-h", "--help", "-V", "--version"].contains(&&*first)
        }
        None => {
            args.len() == 1 && !std::io::stdin().is_terminal() && !std::io::stdout().is_terminal()
        }
    };
    if is_shorthand {
        // In `relflate -f check x`, the flag is misplaced; `check` is hardly a file to compress.
        let names_job =
            args.iter().skip(1).take_while(|arg| *arg != "--").any(|arg| is_subcommand(arg));
        let Some(job) = take_job(&mut args).or((!names_job).then_some("compress")) else {
            return args;
        };
        if job == "decompress" {
            // `tar -I 'relflate -9'` appends `-d` to extract.
            let flags = args.iter().position(|arg| arg == "--").unwrap_or(args.len());
            let is_level = |arg: &OsString| matches!(arg.as_encoded_bytes(), [b'-', b'1'..=b'9']);
            args.extract_if(..flags, |arg| is_level(arg)).for_each(drop);
        }
        args.insert(1, job.into());
    }
    if args.get(1).is_some_and(|job| job == "compress") {
        spell_out_levels(&mut args);
    }
    args
}

/// Rewrites `-9c` as `--level=9 -c`. All the digits are one number, so `-12` is not level 2.
fn spell_out_levels(args: &mut Vec<OsString>) {
    let mut index = 2;
    while let Some(arg) = args.get(index).filter(|arg| *arg != "--") {
        let arg = arg.to_str().unwrap_or_default().to_owned();
        let cluster = arg.strip_prefix('-').filter(|rest| !rest.starts_with('-'));
        let flags = cluster.and_then(|rest| rest.split('o').next()).unwrap_or_default();
        let is_digit = |c: &char| c.is_ascii_digit();
        let digits: String =
            flags.chars().skip_while(|c| !is_digit(c)).take_while(is_digit).collect();
        let takes_value =
            ["-o", "--output", "--level", "--threads", "--dict"].contains(&arg.as_str());
        if !digits.is_empty() {
            let others = Some(arg.replacen(&digits, "", 1)).filter(|rest| rest != "-");
            args.splice(
                index..=index,
                [format!("--level={digits}")].into_iter().chain(others).map(Into::into),
            );
        }
        index += 1 + usize::from(takes_value);
    }
}

/// Removes the first flag that names a job.
fn take_job(args: &mut Vec<OsString>) -> Option<&'static str> {
    for index in 1..args.len() {
        let arg = args[index].to_str().unwrap_or_default().to_owned();
        if arg == "--" {
            break;
        }
        for (letter, job) in JOBS {
            if arg == format!("-{letter}") || arg == format!("--{job}") {
                args.remove(index);
                return Some(job);
            }
            // What follows `o` in a cluster is its value.
            let cluster = arg.strip_prefix('-').filter(|rest| !rest.starts_with('-'));
            if cluster
                .and_then(|rest| rest.split('o').next())
                .is_some_and(|flags| flags.contains(letter))
            {
                args[index] = arg.replacen(letter, "", 1).into();
                return Some(job);
            }
        }
    }
    None
}
