//! The names of gzip that the command may be called by. Scripts such as `zgrep` read GNU gzip's
//! answers, so under these names it gives them.

use std::path::PathBuf;
use std::sync::OnceLock;

const LINKS: [(&str, &str); 3] = [("gzip", "-z"), ("gunzip", "-d"), ("zcat", "-dc")];

/// The flag that the name stands for. Only the first call allocates.
pub fn implied_flag() -> Option<&'static str> {
    static FLAG: OnceLock<Option<&str>> = OnceLock::new();
    *FLAG.get_or_init(|| {
        let program = PathBuf::from(std::env::args_os().next()?);
        let name = program.file_stem()?;
        LINKS.iter().find(|(link, _)| name == *link).map(|&(_, flag)| flag)
    })
}

pub fn is_gzip() -> bool {
    implied_flag().is_some()
}

/// Whether sources are to be removed without `--rm`, as gzip removes them.
pub fn removes_sources() -> bool {
    is_gzip() && std::env::var_os("RELFLATE_RM").is_some_and(|value| value == "1")
}
