//! `biphase completions`: a script that teaches a shell the commands and their options.

use std::io::Write;

use clap_complete::Shell;

use crate::cli::outcome::Outcome;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  source <(biphase completions bash)
  biphase completions zsh > ~/.zfunc/_biphase
  biphase completions fish > ~/.config/fish/completions/biphase.fish
  biphase completions powershell | Out-String | Invoke-Expression")]
pub struct Args {
    /// The shell to write for
    #[arg(ignore_case = true)]
    shell: Shell,
}

pub fn run(args: Args, mut command: clap::Command) -> anyhow::Result<Outcome> {
    // The generator panics if it cannot write, as to a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "biphase", &mut script);
    std::io::stdout().write_all(&script)?;
    Ok(Outcome::Done)
}
