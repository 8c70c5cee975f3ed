//! A format: its rules, and what tools need to know of it.

use alloc::{string::String, sync::Arc, vec::Vec};
use core::fmt;

use relflate_spec::format::{FileRules, Producer, Settings};
use relflate_spec::{BitOrder, Reason, Violation};

use super::encode::AnyBlockEncoder;
use super::native::whole_file;
use super::{BlockEncoder, Decoder, EncodeOptions, EntryPoints, Limits};
use crate::EncodeError;

/// What the first bytes of a file say of its format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sign {
    /// It is this one.
    Yes,
    /// Nothing shows that it is.
    No,
    /// More bytes have to be seen.
    TooFew,
    /// It starts with so many bytes that other formats may start with too. Ask about what follows them.
    After(usize),
}

/// The end of a compressed file's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Suffix {
    /// With the dot.
    pub compressed: &'static str,
    /// What takes its place in the name of the output.
    pub plain: &'static str,
}

type Rules = dyn Fn(&Settings) -> Result<FileRules, Violation> + Send + Sync;

/// The rules for a whole file, and their description. It is cheap to clone. See [the module](super).
#[derive(Clone)]
pub struct Format {
    /// Its own, and then its aliases.
    names: Vec<&'static str>,
    pub(crate) packing: BitOrder,
    about: &'static str,
    rules: Arc<Rules>,
    signatures: Vec<&'static [u8]>,
    recognise: Option<fn(&[u8]) -> Sign>,
    suffixes: Vec<Suffix>,
    parts: &'static [&'static str],
    pub(super) entry_points: Option<EntryPoints>,
    hint: Option<fn(&Violation) -> Option<String>>,
    tolerated: &'static [Reason],
    limits: Limits,
    is_joinable: bool,
    zip_methods: Vec<u16>,
    encoder: Option<Arc<dyn AnyBlockEncoder>>,
}

/// Describing it. All but the rules may be left out.
impl Format {
    /// A format whose files are one value of what `rules` returns, with their bits packed like this.
    /// `name` is what `--format` takes.
    pub fn new<P: Producer + Send + Sync + 'static>(
        name: &'static str,
        packing: BitOrder,
        rules: impl Fn(&Settings) -> P + Send + Sync + 'static,
    ) -> Self {
        Self::try_new(name, packing, move |settings| Ok(rules(settings)))
    }

    /// The same for rules that may refuse their settings, as for a broken dictionary.
    pub fn try_new<P: Producer + Send + Sync + 'static>(
        name: &'static str,
        packing: BitOrder,
        rules: impl Fn(&Settings) -> Result<P, Violation> + Send + Sync + 'static,
    ) -> Self {
        Self {
            names: alloc::vec![name],
            packing,
            about: "",
            rules: Arc::new(move |settings| {
                Ok(whole_file(rules(settings)?, packing, settings).into())
            }),
            signatures: Vec::new(),
            recognise: None,
            suffixes: Vec::new(),
            parts: &[],
            entry_points: None,
            hint: None,
            tolerated: &[],
            limits: Limits::new(),
            is_joinable: false,
            zip_methods: Vec::new(),
            encoder: None,
        }
    }

    /// Adds another name.
    #[must_use]
    pub fn alias(mut self, name: &'static str) -> Self {
        self.names.push(name);
        self
    }

    /// Gives it a line for a command's help.
    #[must_use]
    pub fn about(self, about: &'static str) -> Self {
        Self { about, ..self }
    }

    /// Adds a number by which ZIP archives name it as an entry's method.
    #[must_use]
    pub fn zip_method(mut self, method: u16) -> Self {
        self.zip_methods.push(method);
        self
    }

    /// Adds bytes that its files may start with, and by which they are known.
    #[must_use]
    pub fn signature(mut self, start: &'static [u8]) -> Self {
        self.signatures.push(start);
        self
    }

    /// Has `recognise` judge a file's first bytes where no [signature](Self::signature) does.
    #[must_use]
    pub fn recognised_by(self, recognise: fn(&[u8]) -> Sign) -> Self {
        Self { recognise: Some(recognise), ..self }
    }

    /// Adds a suffix of its files' names, with the dot. One in lower case matches in any case.
    #[must_use]
    pub fn suffix(self, suffix: &'static str) -> Self {
        self.suffix_for(suffix, "")
    }

    /// Adds a suffix that stands for another, as `.tzst` does for `.tar`.
    #[must_use]
    pub fn suffix_for(mut self, compressed: &'static str, plain: &'static str) -> Self {
        self.suffixes.push(Suffix { compressed, plain });
        self
    }

    /// Names the rules that are a file's large parts, such as frames and blocks. Summaries list them,
    /// and pages map them.
    #[must_use]
    pub fn parts(self, rules: &'static [&'static str]) -> Self {
        Self { parts: rules, ..self }
    }

    /// Says how to find its entry points, which gives it threads and recovery.
    #[must_use]
    pub fn entry_points(self, entry_points: EntryPoints) -> Self {
        Self { entry_points: Some(entry_points), ..self }
    }

    /// Has `hint` tell the user of a command what might cure a violation.
    #[must_use]
    pub fn hints(self, hint: fn(&Violation) -> Option<String>) -> Self {
        Self { hint: Some(hint), ..self }
    }

    /// Names the rules that its usual decoder does not always enforce. In a trial, it is only a warning
    /// to take a file that breaks one.
    #[must_use]
    pub fn tolerating(self, reasons: &'static [Reason]) -> Self {
        Self { tolerated: reasons, ..self }
    }

    /// Gives the sizes at which a trial of its encoders aims.
    #[must_use]
    pub fn limited_by(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Says how to write it.
    #[must_use]
    pub fn encoded_by(self, encoder: impl BlockEncoder) -> Self {
        Self { encoder: Some(Arc::new(encoder)), ..self }
    }

    /// Says that two files, one after the other, are a file.
    #[must_use]
    pub fn joinable(self) -> Self {
        Self { is_joinable: true, ..self }
    }
}

/// Decoding. Each method first gives any violation with which the rules refuse the settings.
impl Format {
    /// Decodes a whole file. For input that you do not trust, set a limit on the output.
    pub fn decompress(&self, file: &[u8], settings: &Settings) -> Result<Vec<u8>, Violation> {
        let mut driver = self.rules(settings)?.driver().keeping_all();
        driver.decode_all(file).map(|()| driver.into_output())
    }

    /// Decodes a whole file into `output`, and returns how many bytes that makes. More than fit are the
    /// violation `output-limit`. It may write anything in the rest of `output`.
    pub fn decompress_into(
        &self,
        file: &[u8],
        output: &mut [u8],
        settings: &Settings,
    ) -> Result<usize, Violation> {
        let mut driver = self.rules(settings)?.driver().afresh_in(output);
        driver.decode_all(file).map(|()| driver.total_out() as usize)
    }

    /// A decoder that takes its input in pieces.
    pub fn decoder(&self, settings: &Settings) -> Result<Decoder, Violation> {
        Ok(Decoder(self.rules(settings)?.driver()))
    }

    /// Its rules under these settings, for the law kit and for tools that watch them read.
    pub fn rules(&self, settings: &Settings) -> Result<FileRules, Violation> {
        (self.rules)(settings)
    }
}

/// Encoding. Without an [encoder](Self::encoded_by), each method gives [`EncodeError::NoEncoder`].
impl Format {
    /// Compresses `data` at the format's default level, with the inverse check, on one thread.
    pub fn compress(&self, data: &[u8]) -> Result<Vec<u8>, EncodeError> {
        self.encode_options()?.compress(data)
    }

    /// Those defaults, to be changed.
    pub fn encode_options(&self) -> Result<EncodeOptions, EncodeError> {
        Ok(EncodeOptions::new(self.clone(), self.encoder.clone().ok_or(EncodeError::NoEncoder)?))
    }
}

/// Reading its description.
impl Format {
    /// Its name.
    pub fn name(&self) -> &'static str {
        self.names[0]
    }

    /// Its other names.
    pub fn aliases(&self) -> &[&'static str] {
        &self.names[1..]
    }

    /// What [`about`](Self::about) has said.
    pub fn description(&self) -> &'static str {
        self.about
    }

    /// Whether this is one of its [methods in ZIP](Self::zip_method).
    pub fn is_zip_method(&self, method: u16) -> bool {
        self.zip_methods.contains(&method)
    }

    /// What these first bytes of a file say.
    pub fn sign(&self, start: &[u8]) -> Sign {
        match self.recognise.map_or(Sign::No, |recognise| recognise(start)) {
            _ if self.signatures.iter().any(|signature| start.starts_with(signature)) => Sign::Yes,
            Sign::No if self.signatures.iter().any(|signature| signature.starts_with(start)) => {
                Sign::TooFew
            }
            sign => sign,
        }
    }

    /// Whether any first bytes can show it.
    pub fn has_signature(&self) -> bool {
        !self.signatures.is_empty() || self.recognise.is_some()
    }

    /// The suffixes of its files.
    pub fn suffixes(&self) -> &[Suffix] {
        &self.suffixes
    }

    /// Whether this rule is one of its [parts](Self::parts).
    pub fn is_part(&self, rule: &str) -> bool {
        self.parts.contains(&rule)
    }

    /// Its [entry points](Self::entry_points), if it has any.
    pub fn entries(&self) -> Option<&EntryPoints> {
        self.entry_points.as_ref()
    }

    /// Its [hint](Self::hints) for this violation.
    pub fn hint(&self, violation: &Violation) -> Option<String> {
        self.hint?(violation)
    }

    /// The rules that it [tolerates](Self::tolerating).
    pub fn tolerated(&self) -> &[Reason] {
        self.tolerated
    }

    /// What it is [limited by](Self::limited_by).
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Whether it is [joinable](Self::joinable).
    pub fn is_joinable(&self) -> bool {
        self.is_joinable
    }
}

impl fmt::Debug for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Format").field("name", &self.name()).finish_non_exhaustive()
    }
}
