//! A command on trial, and its settings.

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::Plan;

pub(super) const IN: &str = "{in}";
pub(super) const OUT: &str = "{out}";

/// The variable that tells a program to serve.
pub(super) const SERVE: &str = "RELFLATE_SERVE";

/// A run gets the timeout once for each started stretch of this many bytes.
const BYTES_PER_TIMEOUT: usize = 512 << 10;

/// A command on trial. It is run directly, without a shell, once for each case unless it is
/// [`serving`](Self::serving).
///
/// It reads standard input and writes standard output, unless its arguments hold `{in}` or `{out}`,
/// which stand for files. The case's [`Plan`](super::Plan) is in its environment. On Unix it gets a process group of its own, which is ended with it.
#[derive(Clone, Debug)]
pub struct Program {
    pub(super) name: OsString,
    pub(super) args: Vec<OsString>,
    pub(super) serves: bool,
    pub(super) timeout: Duration,
    pub(super) jobs: usize,
    pub(super) stop: Arc<AtomicBool>,
}

impl Program {
    /// How long a run may take unless [`timeout`](Self::timeout) says otherwise.
    pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);

    /// A program with its arguments.
    pub fn new(name: impl Into<OsString>, args: impl IntoIterator<Item: Into<OsString>>) -> Self {
        let args = args.into_iter().map(Into::into).collect();
        Self {
            name: name.into(),
            args,
            serves: false,
            timeout: Self::DEFAULT_TIMEOUT,
            jobs: 1,
            stop: Arc::default(),
        }
    }

    /// Sets how long one run may take before it counts as a hang. A case of more than 512 KiB, in
    /// or out, gets as long again for each further 512 KiB.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Sets how many cases run at once, which is 1 by default. The verdict does not depend on it.
    #[must_use]
    pub fn jobs(self, jobs: usize) -> Self {
        Self { jobs: jobs.max(1), ..self }
    }

    /// Starts it once, or once for each job, to answer many cases. It is started again if it dies.
    ///
    /// It finds `RELFLATE_SERVE=1` in its environment. Each case comes on standard input: a line with
    /// the input's length and the plan's variables, and then the input.
    ///
    /// ```text
    /// 5 RELFLATE_SEED=7 RELFLATE_LEVEL=6 RELFLATE_WRITES=1,3
    /// hello
    /// ```
    ///
    /// It answers on standard output with a line `ok LENGTH` and as many bytes of output, or with a
    /// line `error LENGTH` and as many bytes of a message. No newline follows the bytes, either way.
    #[must_use]
    pub fn serving(self, serves: bool) -> Self {
        Self { serves, ..self }
    }

    /// Once `stop` is set, the program is ended and the trial fails with `Interrupted`. Ctrl-C does
    /// not reach another process group, so have its handler set this.
    #[must_use]
    pub fn stop_on(self, stop: Arc<AtomicBool>) -> Self {
        Self { stop, ..self }
    }

    /// A line for a POSIX shell that runs the program from the file `input` to the file `output`.
    pub fn shell_line(&self, input: &Path, output: &Path) -> String {
        let args = self.args_for(input, output);
        let mut words: Vec<_> =
            std::iter::once(self.name.clone()).chain(args).map(Self::quote).collect();
        words.extend((!self.mentions(IN)).then(|| format!("< {}", Self::quote(input))));
        words.extend((!self.mentions(OUT)).then(|| format!("> {}", Self::quote(output))));
        words.join(" ")
    }

    /// A line for a POSIX shell that repeats a case: its [`shell_line`](Self::shell_line), with the
    /// plan, and framed if it is [`serving`](Self::serving). It fails if the program refuses.
    pub fn shell_line_with(&self, plan: Option<&Plan>, input: &Path, output: &Path) -> String {
        if !self.serves {
            let line = self.shell_line(input, output);
            return plan.map_or_else(|| line.clone(), |plan| format!("{plan} {line}"));
        }
        let words = Vec::from_iter(std::iter::once(&self.name).chain(&self.args).map(Self::quote))
            .join(" ");
        let (plan, input, output) =
            (plan.cloned().unwrap_or_default(), Self::quote(input), Self::quote(output));
        format!(
            "(echo $(wc -c < {input}) {plan}; cat {input}) | {SERVE}=1 {words} | \
             (read -r word length; [ \"$word\" = ok ] && cat > {output} || ! cat >&2)"
        )
    }

    /// One word for a POSIX shell.
    pub fn quote(word: impl AsRef<OsStr>) -> String {
        let word = word.as_ref().to_string_lossy();
        let is_plain = |next: char| next.is_ascii_alphanumeric() || "-_./=:,+@%".contains(next);
        if !word.is_empty() && word.chars().all(is_plain) {
            word.into_owned()
        } else if word.contains(char::is_control) {
            format!("$'{}'", word.as_bytes().escape_ascii())
        } else {
            format!("'{}'", word.replace('\'', r"'\''"))
        }
    }

    /// How long a case of `work` bytes may take.
    pub(super) fn time_for(&self, work: usize) -> Duration {
        self.timeout.saturating_mul(work.div_ceil(BYTES_PER_TIMEOUT).max(1) as u32)
    }

    pub(super) fn mentions(&self, placeholder: &str) -> bool {
        self.args.iter().any(|arg| arg.to_str().is_some_and(|arg| arg.contains(placeholder)))
    }

    pub(super) fn args_for(&self, input: &Path, output: &Path) -> impl Iterator<Item = OsString> {
        let (input, output) = (input.to_string_lossy(), output.to_string_lossy());
        self.args.iter().map(move |arg| match arg.to_str() {
            Some(arg) => arg.replace(IN, &input).replace(OUT, &output).into(),
            None => arg.clone(),
        })
    }
}
