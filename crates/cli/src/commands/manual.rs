//! `relflate completions` and `relflate manual`, both made from the definition of the arguments.

use std::io::{self, Write};

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::io::report::STDOUT;
use crate::process::failure::{Failure, Outcome};
use crate::process::name;

pub fn completions(mut command: Command, shell: Shell) -> Outcome {
    // Not straight to the output: the generator panics if a write fails.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, name::get(), &mut script);
    print(Ok(script))
}

pub fn page(command: Command) -> Outcome {
    print(roff(command))
}

fn print(text: io::Result<Vec<u8>>) -> Outcome {
    match text.and_then(|text| io::stdout().write_all(&text)) {
        Ok(()) => Outcome::Success,
        Err(error) => Failure::io(STDOUT)(error).report(),
    }
}

/// One page for everything, where the generator would make one for each subcommand.
fn roff(command: Command) -> io::Result<Vec<u8>> {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let (man, mut page) = (Man::new(command.clone()), Vec::new());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    let notes = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    writeln!(page, ".SH DESCRIPTION\n{}", escaped(&notes).replace('\n', "\n.PP\n"))?;
    subcommands(&command, &mut page)?;
    Ok(page)
}

fn subcommands(parent: &Command, page: &mut Vec<u8>) -> io::Result<()> {
    for command in parent.get_subcommands() {
        let man = Man::new(command.clone());
        let (mut synopsis, mut options) = (Vec::new(), Vec::new());
        man.render_synopsis_section(&mut synopsis)?;
        man.render_options_section(&mut options)?;
        let name = command.get_name();
        let about = command.get_about().map(ToString::to_string).unwrap_or_default();
        writeln!(page, ".SH {}\n{}.\n.PP", name.to_uppercase(), escaped(&about))?;
        let sections = String::from_utf8_lossy(&[synopsis, options].concat()).into_owned();
        for line in sections.lines().filter(|line| !line.starts_with(".SH")) {
            writeln!(page, "{line}")?;
        }
    }
    Ok(())
}

fn escaped(text: &str) -> String {
    text.replace('\\', "\\e").replace('-', "\\-")
}
