use std::fmt;

use super::{Patch, Subframe};

/// Something about a patch that the operator should know. It prints as a sentence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// Code is set to go out where programme does.
    #[non_exhaustive]
    ReplacesProgramme {
        /// The output.
        output: Subframe,
        /// The programme channel's name.
        name: &'static str,
        /// An output that code could take instead.
        free: Option<Subframe>,
    },
    /// There is code on an input that is assigned as programme.
    #[non_exhaustive]
    CodeOnProgramme {
        /// The input.
        input: Subframe,
        /// The programme channel's name.
        name: &'static str,
        /// An input that no programme comes from.
        free: Option<Subframe>,
    },
    /// There is sound on an input that the allocation leaves blank.
    #[non_exhaustive]
    SoundOnBlank {
        /// The input.
        input: Subframe,
    },
}

impl Patch {
    /// What is wrong, if code goes out on `code_out` and the outputs have `outputs` subframes.
    ///
    /// `has_code` and `has_sound` say what is on each input.
    pub fn warnings(
        &self,
        code_out: Option<Subframe>,
        outputs: usize,
        has_code: impl Fn(Subframe) -> bool,
        has_sound: impl Fn(Subframe) -> bool,
    ) -> Vec<Warning> {
        let programme = self.programme();
        let replaced = code_out.and_then(|output| {
            let name = programme[self.sent_on(output)?].name?;
            Some(Warning::ReplacesProgramme { output, name, free: self.free_output(outputs) })
        });
        let named = |input: Subframe| {
            programme.iter().filter(|channel| channel.source == input).find_map(|channel| channel.name)
        };
        let free = self.subframes().rfind(|&input| named(input).is_none());
        let mut inputs = programme.map(|channel| channel.source).to_vec();
        inputs.sort_unstable();
        inputs.dedup();
        let on_inputs = inputs.into_iter().filter_map(|input| match named(input) {
            Some(name) => has_code(input).then_some(Warning::CodeOnProgramme { input, name, free }),
            // A blank channel is a usual place for code.
            None => (has_sound(input) && !has_code(input)).then_some(Warning::SoundOnBlank { input }),
        });
        replaced.into_iter().chain(on_inputs).collect()
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let free = match *self {
            Warning::ReplacesProgramme { output, name, free } => {
                write!(f, "Code on {output} replaces programme ({name}).")?;
                free
            }
            Warning::CodeOnProgramme { input, name, free } => {
                write!(f, "There is code on {input}, which is assigned as programme ({name}).")?;
                free
            }
            Warning::SoundOnBlank { input } => {
                return write!(f, "There is sound on {input}, which should be blank.");
            }
        };
        match free {
            Some(free) => write!(f, " {free} is free."),
            None => write!(f, " No subframe is free."),
        }
    }
}
