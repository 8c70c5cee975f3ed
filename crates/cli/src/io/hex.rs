//! Bytes from hexadecimal text, as people paste it.

/// What may stand between numbers.
const SEPARATORS: &str = ",:;-[]{}()<>\"'+";

/// The bytes that `file` spells, or what is wrong with it and where.
pub fn parse(file: &[u8]) -> Result<Vec<u8>, String> {
    let text = decode(file).ok_or("this is not text in UTF-8 or UTF-16")?;
    let (mut bytes, mut dump) = (Vec::new(), Dump::default());
    let lines = text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r'));
    for (number, line) in (1..).zip(lines) {
        let line = line.trim();
        let read = match dump.row(line) {
            Some(row) => dump.add(row, &mut bytes),
            None => literals_or_numbers(line, &mut bytes),
        };
        read.map_err(|problem| format!("line {number}: {problem}"))?;
    }
    Ok(bytes)
}

/// PowerShell's `>` writes UTF-16.
fn decode(file: &[u8]) -> Option<String> {
    let wide = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, []) = rest.as_chunks() else { return None };
        char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<_, _>>().ok()
    };
    match file {
        [0xff, 0xfe, rest @ ..] => wide(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => wide(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => str::from_utf8(rest).ok().map(str::to_owned),
    }
}

/// Leaves out a comment, the declarations of `xxd -i`, and the label of Node's `<Buffer …>`.
fn without_source_code(line: &str) -> &str {
    let line = line.split_once("//").or(line.split_once('#')).map_or(line, |(code, _)| code);
    match line.split_once('=') {
        Some((_, value)) if value.contains(['{', '[', '"']) => value,
        Some((declared, _)) if declared.trim_end().ends_with("_len") => "",
        _ => line.strip_prefix("<Buffer").unwrap_or(line),
    }
}

fn numbers(text: &str, bytes: &mut Vec<u8>) -> Result<(), String> {
    let text = text.replace("\\x", " \\x");
    for word in text.split(|next: char| next.is_whitespace() || SEPARATORS.contains(next)) {
        let marked = ["0x", "0X", "\\x"].iter().find_map(|mark| word.strip_prefix(mark));
        let digits = marked.unwrap_or(word);
        let quoted = || word.chars().take(20).collect::<String>().escape_debug().to_string();
        let values = digits.chars().map(|digit| digit.to_digit(16).map(|value| value as u8));
        let values: Option<Vec<u8>> = values.collect();
        match values.as_deref() {
            Some(&[low]) if marked.is_some() => bytes.push(low),
            Some([]) if marked.is_some() => return Err(format!("`{}` has no digits", quoted())),
            Some(values) if values.len() % 2 == 0 => {
                bytes.extend(values.chunks(2).map(|pair| pair[0] << 4 | pair[1]));
            }
            Some(_) => return Err(format!("`{}` has an odd number of digits", quoted())),
            None => return Err(format!("`{}` is not hexadecimal", quoted())),
        }
    }
    Ok(())
}

fn literals_or_numbers(mut line: &str, bytes: &mut Vec<u8>) -> Result<(), String> {
    // In `"…4b"` the `b` is a digit.
    let literal = |line: &str| {
        let starts_word = |&at: &usize| !line[..at].ends_with(|last: char| last.is_alphanumeric());
        let mut places = line.match_indices('b').map(|(at, _)| at).filter(starts_word);
        places.find(|at| line[at + 1..].starts_with(['\'', '"']))
    };
    if literal(line).is_none() {
        return numbers(without_source_code(line), bytes);
    }
    while let Some(at) = literal(line) {
        line = python_bytes(&line[at + 1..], bytes)?;
    }
    Ok(())
}

/// Reads from the opening quote on, and gives the rest. Python shows printable bytes as themselves.
fn python_bytes<'a>(literal: &'a str, bytes: &mut Vec<u8>) -> Result<&'a str, String> {
    let (quote, mut inner) = (literal.as_bytes()[0], literal.bytes().skip(1));
    while let Some(next) = inner.next() {
        bytes.push(match (next, (next == b'\\').then(|| inner.next()).flatten()) {
            _ if next == quote => return Ok(&literal[literal.len() - inner.len()..]),
            (128.., _) => return Err("a bytes literal holds only ASCII".to_owned()),
            (_, Some(b'x')) => {
                let mut digit = || char::from(inner.next()?).to_digit(16);
                let pair = digit().zip(digit()).ok_or("`\\x` takes two hexadecimal digits")?;
                (pair.0 << 4 | pair.1) as u8
            }
            (_, Some(b'n')) => b'\n',
            (_, Some(b'r')) => b'\r',
            (_, Some(b't')) => b'\t',
            (_, Some(same @ (b'\\' | b'\'' | b'"'))) => same,
            (b'\\', _) => return Err("a backslash starts no escape that Python prints".to_owned()),
            (plain, _) => plain,
        });
    }
    Err("a bytes literal has no closing quote".to_owned())
}

/// The output of `xxd`, `hexdump -C`, `od` or Wireshark. A row has an offset, and may have a column of text.
#[derive(Default)]
struct Dump {
    /// The offset that is due, and the size of the row before.
    due: Option<(u64, usize)>,
    is_repeating: bool,
}

enum Row<'a> {
    Bytes {
        offset: u64,
        digits: &'a str,
        text: &'a str,
    },
    /// The row before, again, up to the next offset.
    Repeat,
}

impl Dump {
    const MAX_REPEATED_BYTES: u64 = 64 << 20;

    fn row<'a>(&self, line: &'a str) -> Option<Row<'a>> {
        if line == "*" && self.due.is_some() {
            return Some(Row::Repeat);
        }
        let (offset, rest) = line.split_at(line.find([':', ' ']).unwrap_or(line.len()));
        let width = offset.len();
        let offset = u64::from_str_radix(offset, 16).ok().filter(|_| width >= 4)?;
        let has_pairs = rest.split_whitespace().next().is_some_and(|first| first.len() == 2);
        let digits = match rest.strip_prefix(": ") {
            Some(rest) => rest.trim_start().split("  ").next()?,
            None if self.due.is_some() && rest.is_empty() => rest,
            None if has_pairs && (self.due.is_some() || offset == 0 || rest.ends_with('|')) => {
                rest.trim_start().split("   ").next()?.split(['|', '>']).next()?
            }
            None => return None,
        };
        let text = rest.split_once(digits).map_or("", |(_, text)| text);
        Some(Row::Bytes { offset, digits, text })
    }

    fn add(&mut self, row: Row<'_>, bytes: &mut Vec<u8>) -> Result<(), String> {
        let Row::Bytes { offset, digits, text } = row else {
            self.is_repeating = true;
            return Ok(());
        };
        let (mut due, width) = self.due.unwrap_or((offset, 0));
        if std::mem::take(&mut self.is_repeating) && width > 0 {
            while due < offset && (bytes.len() as u64) < Self::MAX_REPEATED_BYTES {
                bytes.extend_from_within(bytes.len() - width..);
                due = due.saturating_add(width as u64);
            }
        }
        if due != offset {
            return Err(format!(
                "the dump goes on at offset {offset:x}, but its bytes end at {due:x}"
            ));
        }
        let before = bytes.len();
        numbers(digits, bytes)?;
        let width = bytes.len() - before;
        if has_reversed_groups(&bytes[before..], digits, text) {
            return Err("each group of bytes is reversed; dump them without `-e`".to_owned());
        }
        self.due = Some((offset.saturating_add(width as u64), width));
        Ok(())
    }
}

/// Only its column of text tells a row of `xxd -e` from one of `xxd -g4`.
fn has_reversed_groups(row: &[u8], digits: &str, text: &str) -> bool {
    let shows = |bytes: &[u8]| {
        let shown = |&byte| if matches!(byte, b' '..=b'~') { char::from(byte) } else { '.' };
        text.contains(String::from_iter(bytes.iter().map(shown)).trim())
    };
    let group = digits.split(' ').next().map_or(0, str::len) / 2;
    let reversed = row.chunks(group.max(1)).flat_map(|group| group.iter().rev().copied());
    !shows(row) && shows(&Vec::from_iter(reversed))
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn each_usual_spelling_gives_the_same_bytes() {
        for text in [
            "789c4b0400",
            "78 9C 4B 04 00\r\n",
            "\u{feff}78,9c,\n4b,\t04,\u{a0}00",
            "78:9c:4b:04:00",
            "78-9C-4B-04-00",
            "0x789c4b0400",
            "[0x78, 0x9c, 0x4b, 0x4, 0x0]",
            r#""\x78\x9c\x4b" "\x04\x00""#,
            r"b'x\x9cK\x04\x00'",
            r#"data = bytearray(b'x\x9c' b"K\x04\x00")"#,
            "0000   78 9c 4b   x.K\n0003   04 00   ..",
            "000000 78 9c 4b\n000003 04 00\n000005\n",
            "<Buffer 78 9c 4b 04 00>",
            "unsigned char a[] = {\n  0x78, 0x9c, // header\n  0x4b, 0x04, 0x00\n};\nunsigned int a_len = 5;\n",
            "00000000: 789c 4b04  x.K.\n00000004: 00         .\n",
            "00000000: 789c4b04 00  x.K..",
            "00000010: 78 9c 4b 04 00  beef#",
            "00000000  78 9c 4b  04 00    |x|K..|\n00000005\n",
        ] {
            assert_eq!(
                parse(text.as_bytes()).as_deref(),
                Ok(&[0x78, 0x9c, 0x4b, 4, 0][..]),
                "{text}"
            );
        }
        assert_eq!(parse(b"\xff\xfe7\08\0"), Ok(vec![0x78]));
        assert_eq!(parse(b"00000000: 0102  ..\n*\n00000006: 03  ."), Ok(vec![1, 2, 1, 2, 1, 2, 3]));
    }

    #[test]
    fn what_is_unclear_is_refused_with_its_line() {
        for (text, words) in [
            ("78\n120, 156", "line 2: `120` has an odd number"),
            ("78 9g", "line 1: `9g` is not hexadecimal"),
            ("0x", "has no digits"),
            ("00000000: 044b9c78       00  x.K..", "line 1: each group of bytes is reversed"),
            ("00000000: 044b9c78 41424300  x.K..CBA", "line 1: each group of bytes is reversed"),
            ("\x1b[2J", "`\\u{1b}` is not"),
            (r"b'\x7'", "two hexadecimal digits"),
            ("00000000: 0102  ..\n00000010: 03  .", "line 2: the dump goes on at offset 10"),
            ("00000000: 0102  ..\n*\nffffffffffff: 03  .", "line 3: the dump goes on"),
        ] {
            let problem = parse(text.as_bytes()).unwrap_err();
            assert!(problem.contains(words), "{problem}");
        }
    }
}
