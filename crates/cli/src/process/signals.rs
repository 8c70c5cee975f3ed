//! Which signals would end this process.

use std::sync::LazyLock;

use libc::c_int;

/// Those that end a process by default, and that the parent has not had ignored. They are looked
/// up once, before any of them has a handler.
pub fn ending() -> &'static [c_int] {
    use libc::{
        SIGALRM, SIGHUP, SIGINT, SIGPROF, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGVTALRM, SIGXCPU,
    };

    static ENDING: LazyLock<Vec<c_int>> = LazyLock::new(|| {
        let all = [
            SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGALRM, SIGVTALRM, SIGPROF, SIGUSR1,
            SIGUSR2,
        ];
        all.into_iter().filter(|&signal| has_default_action(signal)).collect()
    });
    &ENDING
}

// No safe wrapper asks for an action without setting one.
#[allow(unsafe_code)]
fn has_default_action(signal: c_int) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_DFL
    }
}
