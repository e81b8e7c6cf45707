//! What Windows and macOS need of the app. Each function does the plain thing elsewhere.

mod console;
mod quit;
mod run_loop;
mod throttling;

pub use console::{alert_if_unseen, leave_own_console, on_interrupt, open_console_if_unseen};
pub use quit::{Quit, on_quit};
pub use run_loop::beside_run_loop;
pub use throttling::refuse_throttling;
