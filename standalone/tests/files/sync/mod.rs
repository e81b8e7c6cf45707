//! `biphase sync`. Only `editors` needs other programs.

#[cfg(target_os = "linux")]
mod editors;
mod places;

use serde_json::Value;

use crate::support::Folder;

impl Folder {
    /// The exit status, and the report on each file in the order of their names.
    fn sync(&self, arguments: &str) -> (i32, Vec<Value>) {
        let ended = self.run(&format!("sync --json {arguments}"));
        let mut reports: Vec<Value> =
            ended.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        reports.sort_by_key(|report| report["file"].as_str().unwrap().to_owned());
        (ended.status, reports)
    }
}

/// One value of each report, by a JSON pointer.
fn column(reports: &[Value], pointer: &str) -> Value {
    reports.iter().map(|report| report.pointer(pointer).cloned().unwrap_or_default()).collect()
}

/// The place of each clip on the timeline, in samples at 48 kHz.
fn places(reports: &[Value]) -> Vec<i64> {
    let seconds = reports.iter().filter_map(|report| report["timeline"]["seconds"].as_f64());
    seconds.map(|seconds| (seconds * 48_000.0).round() as i64).collect()
}
