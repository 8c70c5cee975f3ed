//! Times as `gzip -lv` shows them.

use std::time::SystemTime;

const MONTHS: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/// Such as `Feb  3 04:05`, in the local time zone.
pub fn stamp(time: Option<SystemTime>) -> String {
    let known = time.and_then(|time| {
        let [month, day, hour, minute] =
            local(time.duration_since(SystemTime::UNIX_EPOCH).ok()?.as_secs())?;
        let month = MONTHS.get(usize::try_from(month).ok()?)?;
        Some(format!("{month} {day:2} {hour:02}:{minute:02}"))
    });
    known.unwrap_or_else(|| "??? ?? ??:??".to_owned())
}

// The standard library knows no time zones.
#[cfg(unix)]
#[allow(unsafe_code)]
fn local(seconds: u64) -> Option<[i32; 4]> {
    let seconds = seconds.try_into().ok()?;
    // SAFETY: all zeros are a valid `tm`, and the call only fills it in.
    unsafe {
        let mut time: libc::tm = std::mem::zeroed();
        let is_known = !libc::localtime_r(&seconds, &mut time).is_null();
        is_known.then_some([time.tm_mon, time.tm_mday, time.tm_hour, time.tm_min])
    }
}

#[cfg(not(unix))]
fn local(_: u64) -> Option<[i32; 4]> {
    None
}
