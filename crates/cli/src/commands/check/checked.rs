//! All that is known about one stream.

use relflate_conform::Report;

use crate::formats::fault::Fault;
use crate::formats::reading::Reading;

#[derive(Default)]
pub struct Checked {
    pub entry: Option<String>,
    /// Where it starts and ends, if it is a part of its file.
    pub offset: Option<u64>,
    pub end: Option<u64>,
    pub format: &'static str,
    pub profile: &'static str,
    /// Why it was not judged.
    pub skipped: Option<String>,
    pub report: Report,
    pub is_deflate: bool,
    /// Whether it shares bytes with another part of its ZIP file, which is a hazard.
    pub overlaps: bool,
    pub fault: Option<Fault>,
    /// Where the fault lies in the file.
    pub file_bit: Option<u64>,
    pub hint: Option<String>,
    pub has_passed: bool,
}

impl Checked {
    /// The fault of its report, at the place in the file that `place` gives for its bit.
    pub fn new(reading: &Reading<'_>, report: Report, place: impl FnOnce(u64) -> u64) -> Self {
        let fault = report.fault.as_ref().zip(report.fault_message());
        let mut fault =
            fault.map(|(fault, message)| Fault { violation: fault.violation().clone(), message });
        let file_bit = fault.as_mut().map(|fault| {
            let bit = place(fault.violation.bit());
            if bit != fault.violation.bit() {
                fault.message += &format!("; that is byte {} of the file", bit / 8);
            }
            reading.doubt(fault);
            bit
        });
        let (format, is_deflate) = (reading.name(), reading.is_deflate());
        Self { format, is_deflate, report, fault, file_bit, ..Self::default() }
    }

    pub fn hazard_count(&self) -> u64 {
        self.report.hazards.total() + u64::from(self.overlaps)
    }
}
