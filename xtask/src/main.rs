//! Runs, tests, installs and packages Biphase, after installing what each needs.
//!
//! It must build on a machine that has nothing but Rust, so it depends on no system library.

mod archive;
mod cross;
mod debian;
mod macos;
mod packages;
mod python;
mod release;
#[cfg(all(test, target_os = "linux"))]
mod tests;
mod trials;
mod windows;
mod wine;
mod workspace;

use std::process::{Command, ExitCode};

use crate::workspace::{cargo, hand_over, root, run, target};

const USAGE: &str = "\
cargo xtask run [ARGUMENTS]    build and start the app; the arguments go to biphase
cargo xtask test [ARGUMENTS]   run every test; the arguments go to cargo test
cargo xtask install [WHERE]    install the app and the plugins: for you, --system or --prefix FOLDER
cargo xtask uninstall [WHERE]  remove them
cargo xtask package            make an archive in target/dist that installs them without Rust;
                               on Linux --deb, --arm64, or --windows for a zip and a setup program;
                               --universal on macOS, --asio on Windows
cargo xtask cross SYSTEM       from Linux: test windows under Wine or arm64 under QEMU, or lint macos;
                               --release tries the packages that users get
cargo xtask bundle             build Biphase.vst3 and Biphase.clap in target/bundled
cargo xtask measure WHAT       speed, snr, libltc, pool, show or soak [HOURS [FIRST]]; see docs/performance.md
cargo xtask screenshots        picture every state in target/screenshots, and renew assets/
cargo xtask setup              only install what these need";

fn main() -> ExitCode {
    do_task().unwrap_or_else(|error| {
        eprintln!("xtask: {error:#}");
        ExitCode::FAILURE
    })
}

fn do_task() -> anyhow::Result<ExitCode> {
    let mut arguments = std::env::args_os().skip(1);
    let task = arguments.next().unwrap_or_default();
    match task.to_str().unwrap_or_default() {
        "run" => {
            packages::install(&[packages::BUILD, packages::WINDOW])?;
            let mut arguments = arguments.peekable();
            arguments.next_if_eq("--");
            let mut app = Command::new(env!("CARGO"));
            app.args(["run", "--release", "--bin", "biphase", "--manifest-path"])
                .arg(root().join("Cargo.toml"));
            return hand_over(app.arg("--").args(arguments));
        }
        "install" => return release::install(arguments.collect()),
        "uninstall" => return release::uninstall(arguments.collect()),
        "package" => release::package(arguments.collect())?,
        "cross" => {
            set_up_tests()?;
            trials::run_one(arguments.collect())?;
        }
        "test" => {
            set_up_tests()?;
            // The tests run the app and load the plugin, and `cargo test` builds neither.
            run(cargo("build").arg("--all-targets"))?;
            // The plugin framework logs every empty block and damaged state that the tests give it.
            run(cargo("test").args(arguments).env("NICE_LOG", target()?.join("plugin.log")))?;
        }
        "bundle" => {
            packages::install(&[packages::BUILD])?;
            run(cargo("build").args(["--release", "--lib"]))?;
            archive::bundle(&target()?, None)?;
        }
        "measure" => {
            packages::install(&[packages::BUILD, packages::MEASURE])?;
            run(cargo("build").args(["--release", "--bin", "biphase", "--example", "measure"]))?;
            run(Command::new(target()?.join("release/examples/measure")).args(arguments))?;
        }
        "screenshots" => screenshots()?,
        "setup" => {
            set_up_tests()?;
            packages::install(&[packages::MEASURE, packages::LINT])?;
        }
        "" | "help" | "-h" | "--help" => println!("{USAGE}"),
        other => {
            eprintln!("There is no task \"{other}\".\n\n{USAGE}");
            return Ok(ExitCode::from(2));
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn screenshots() -> anyhow::Result<()> {
    set_up_tests()?;
    run(cargo("build").args(["--bin", "biphase", "--example", "screenshots"]))?;
    let folder = target()?.join("screenshots");
    run(Command::new(target()?.join("debug/examples/screenshots")).arg(&folder))?;
    for name in ["locked", "freewheel", "generate-output", "signal", "aes", "marks", "show"]
        .map(|name| format!("{name}.png"))
    {
        std::fs::copy(folder.join(&name), root().join("assets").join(&name))?;
    }
    Ok(())
}

fn set_up_tests() -> anyhow::Result<()> {
    packages::install(&[packages::BUILD, packages::WINDOW, packages::PEERS])?;
    packages::unpack(packages::SOUND_SERVERS, &target()?.join("servers"))?;
    python::install(&target()?.join("peers"), &root().join("tests/peers/requirements.txt"))
}
