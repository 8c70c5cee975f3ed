//! One pass over a file with an observed driver, on behalf of a view.

use std::cell::RefCell;
use std::collections::HashMap;
use std::io::{self, BufRead};
use std::mem::{replace, take};
use std::ops::Range;

use relflate_engine::Format;
use relflate_spec::format::{Event, Need, Origin};

use super::node::{Node, Piece, Value, Values, Viewer};
use crate::explain::difference::{Difference, Writer};
use crate::explain::request::Request;
use crate::grammar::Described;
use crate::pump::peek;
use crate::report::Outcome;
use crate::text::place;
use crate::{IoError, Report};

const PIECE_BYTES: usize = 16 << 10;

struct Walker<'a, V> {
    format: &'a Format,
    view: V,
    written: io::Result<()>,
    /// The file so far. A node holds its counts at its start, until it ends.
    total: Node,
    /// The rules that have started and not ended, the outermost first.
    open: Vec<Node>,
    /// Whether the view is yet to hear of the innermost, which may turn out to be a field.
    is_undecided: bool,
    values: Values,
    piece: Option<Piece>,
    parts: HashMap<&'static str, u64>,
    difference: Option<Difference>,
}

impl<V: Viewer> Walker<'_, V> {
    fn event(&mut self, event: Event<'_>) -> io::Result<()> {
        match event {
            Event::Enter(rule, bit) => return self.enter(rule.name(), bit),
            Event::Leave(_, bits) => return self.leave(bits, true),
            Event::Output(bytes, origin) => return self.output(bytes, origin),
            Event::EnterItem => {
                self.flush()?;
                self.view.enter_item();
            }
            Event::LeaveItem(bits) => {
                self.flush()?;
                self.view.leave_item(bits);
            }
            Event::Number(number) => {
                if self.piece.is_some() {
                    self.flush()?;
                }
                self.values.push(|| Value::Number(number));
            }
            // Literals are shown once, as the piece that they make.
            Event::Bytes(_, len) if self.holds_literals(len) => {}
            Event::Bytes(first, len) => self.values.push(|| Value::Bytes(first.to_vec(), len)),
            _ => {}
        }
        Ok(())
    }

    fn holds_literals(&self, len: u64) -> bool {
        self.piece.as_ref().is_some_and(|it| it.origin == Origin::Literal && it.len() >= len)
    }

    fn enter(&mut self, name: &'static str, bit: u64) -> io::Result<()> {
        self.flush()?;
        let part = self.format.is_part(name).then(|| {
            let count = self.parts.entry(name).or_default();
            replace(count, *count + 1)
        });
        let (depth, offset) = (self.open.len(), self.total.output.end);
        let (bits, output) = (bit..bit, offset..offset);
        self.open.push(Node { name, depth, bits, output, part, ..self.total });
        self.is_undecided = true;
        if part.is_some() { self.flush() } else { Ok(()) }
    }

    fn leave(&mut self, bits: Range<u64>, is_whole: bool) -> io::Result<()> {
        if !self.is_undecided {
            self.flush()?;
        }
        let Some(start) = self.open.pop() else { return Ok(()) };
        let node = Node {
            bits,
            output: start.output.start..self.total.output.end,
            literals: self.total.literals - start.literals,
            matches: self.total.matches - start.matches,
            is_whole,
            ..start
        };
        if take(&mut self.is_undecided) {
            self.view.field(Some(&node), &take(&mut self.values))?;
            self.flush()
        } else {
            self.view.close(&node)
        }
    }

    fn output(&mut self, bytes: &[u8], origin: Origin) -> io::Result<()> {
        if self.piece.as_ref().is_some_and(|piece| !piece.goes_on_with(origin, bytes)) {
            self.flush()?;
        }
        let piece = self.piece.get_or_insert_with(|| Piece::new(origin, self.total.output.end));
        match piece.is_copy() {
            true => self.total.matches += u64::from(piece.len() == 0),
            false => self.total.literals += bytes.len() as u64,
        }
        piece.extend(bytes);
        self.total.output.end += bytes.len() as u64;
        self.view.output(bytes);
        Ok(())
    }

    /// Shows all that waits. The innermost rule is then no field.
    fn flush(&mut self) -> io::Result<()> {
        if let Some(node) = self.open.last().filter(|_| take(&mut self.is_undecided)) {
            self.view.open(node)?;
        }
        if self.values.count > 0 {
            self.view.field(None, &take(&mut self.values))?;
        }
        let Some(piece) = self.piece.take() else { return Ok(()) };
        self.view.piece(&piece)?;
        let is_here = |it: &&mut Difference| piece.output.contains(&it.mismatch.offset);
        let Some(difference) = self.difference.as_mut().filter(is_here) else { return Ok(()) };
        let (rule, bit) = self.open.last().map_or(("file", 0), |node| (node.name, node.bits.start));
        let output_offset = piece.output.start;
        let words =
            format!("`{piece}` (from offset {output_offset} on), in the {rule} at {}", place(bit));
        difference.writer = Some(Writer { words, bit, output_offset });
        self.view.difference(difference)
    }

    fn finish(mut self, report: &Report) -> io::Result<()> {
        let end = report.fault.as_ref().map_or(8 * report.input_len, |it| it.violation().bit());
        while let Some(start) = self.open.last().map(|node| node.bits.start) {
            self.leave(start..end.max(start), false)?;
        }
        self.flush()?;
        let total = Node { bits: 0..end, is_whole: report.fault.is_none(), ..self.total };
        self.view.finish(&total, report, self.difference.as_ref())
    }
}

pub(super) fn walk<V: Viewer>(
    request: &Request<Described>,
    mut file: impl BufRead,
    mut view: V,
) -> Result<Report, IoError> {
    view.begin().map_err(IoError::Output)?;
    let walker = RefCell::new(Walker {
        format: &request.format.format,
        view,
        written: Ok(()),
        total: Node::default(),
        open: Vec::new(),
        is_undecided: false,
        values: Values::default(),
        piece: None,
        parts: HashMap::new(),
        difference: request.difference.clone(),
    });
    let observer = |event: Event<'_>| {
        let walker = &mut *walker.borrow_mut();
        if walker.written.is_ok() {
            walker.written = walker.event(event);
        }
    };
    let (mut driver, mut outcome) = (request.format.rules.driver(), Outcome::new(request.extent));
    let end = loop {
        replace(&mut walker.borrow_mut().written, Ok(())).map_err(IoError::Output)?;
        outcome.add(driver.pending());
        driver.hand_out(usize::MAX);
        match driver.need() {
            Err(violation) => break Err(violation),
            Ok(Need::Nothing) => break Ok(()),
            Ok(Need::Input) => match peek(&mut file, PIECE_BYTES).map_err(IoError::Input)? {
                [] => driver.finish_observed(&observer),
                piece => {
                    let count = driver.feed_observed(piece, &observer);
                    file.consume(count);
                }
            },
            Ok(_) => _ = driver.feed_observed(&[], &observer),
        }
    };
    let report = outcome.into_report(end, driver.total_in());
    walker.into_inner().finish(&report).map_err(IoError::Output)?;
    Ok(report)
}
