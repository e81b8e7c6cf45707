//! The `biphase` command: reads and writes SMPTE time code, live and in files.

fn main() -> std::process::ExitCode {
    biphase_app::cli::main()
}
