//! The decoder that is extracted from the proofs in `spec/coq`, as one process for many questions.

use std::fmt::Display;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use relflate_spec::block::Codings;
use relflate_spec::combinator::{Alphabet, Symbol, SymbolKind};

/// A running oracle.
pub struct Oracle {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Oracle {
    /// Starts the one that `spec/coq/check` has built.
    pub fn start() -> Self {
        let path = crate::root().join("target/coq/oracle");
        assert!(
            path.exists(),
            "this test cannot run until spec/coq/check has built {}",
            path.display()
        );
        // Its stack is as deep as a block is long.
        let mut shell = Command::new("sh");
        shell.args(["-c", r#"ulimit -s "$(ulimit -Hs)" && exec "$0""#]).arg(path);
        let mut child = shell.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        Self { answers: BufReader::new(child.stdout.take().unwrap()), child }
    }

    /// Its answer to one line.
    pub fn ask(&mut self, question: &str) -> String {
        self.child.stdin.as_mut().unwrap().write_all(format!("{question}\n").as_bytes()).unwrap();
        let mut answer = String::new();
        self.answers.read_line(&mut answer).unwrap();
        assert_eq!(answer.pop(), Some('\n'), "the oracle has died of: {question:.500}");
        answer
    }
}

impl Drop for Oracle {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

/// Bytes as the oracle spells them.
pub fn octets(bytes: &[u8]) -> String {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    [':'].into_iter().chain(digits.filter_map(|digit| char::from_digit(digit.into(), 16))).collect()
}

/// Bits as the oracle spells them.
pub fn bit_string(bits: impl IntoIterator<Item = bool>) -> String {
    [':'].into_iter().chain(bits.into_iter().map(|bit| if bit { '1' } else { '0' })).collect()
}

/// The items, separated by spaces.
pub fn spaced(items: impl IntoIterator<Item: Display>) -> String {
    Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(" ")
}

/// A list as the oracle takes it: its length, and its items.
pub fn list(items: impl IntoIterator<Item: Display>) -> String {
    let items = Vec::from_iter(items);
    format!("{} {}", items.len(), spaced(items)).trim_end().to_owned()
}

/// Two codings, their alphabets and a window, as the oracle takes them.
pub fn block_codes(codings: &Codings, alphabets: [&Alphabet; 2], window: u32) -> String {
    let row = |row: &Symbol| match row.kind() {
        SymbolKind::Literal => format!("literal {}", row.base()),
        SymbolKind::End => "end".to_owned(),
        SymbolKind::Reserved => "reserved".to_owned(),
        SymbolKind::Range => format!("range {} {} {}", row.extra_bits(), row.base(), row.max()),
    };
    let lengths = [&codings.litlen, &codings.distance].map(|coding| list(coding.lengths()));
    let rows = alphabets.map(|alphabet| list(alphabet.symbols().iter().map(row)));
    format!("{} {} {window}", spaced(lengths), spaced(rows))
}

/// Fails at the first word in which the two differ.
#[track_caller]
pub fn assert_same_words(ours: &[String], models: &str) {
    for (index, (ours, models)) in ours.iter().zip(models.split(' ')).enumerate() {
        assert_eq!(ours, models, "item {index}");
    }
    assert_eq!(ours.len(), models.split(' ').count());
}
