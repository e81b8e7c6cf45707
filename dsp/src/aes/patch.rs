use super::{Allocation, PairMode, Subframe};

/// Two or four AES/EBU inputs, and what is done with them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Patch {
    /// Whether there are four inputs and outputs, and not two.
    pub four_inputs: bool,
    /// Each input's mode.
    pub modes: [PairMode; 4],
    /// What names the programme channels.
    pub allocation: Option<Allocation>,
    /// Where each programme channel comes from, if not from where the guideline has it.
    pub sources: [Option<Subframe>; 4],
    /// Where each programme channel goes out, if not on the subframe that the guideline gives it.
    pub destinations: [Option<Subframe>; 4],
}

/// One of the four programme channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Programme {
    /// The input that it records.
    pub source: Subframe,
    /// The output that repeats it.
    pub destination: Subframe,
    /// Its name, or `None` if the allocation leaves it blank.
    pub name: Option<&'static str>,
}

impl Default for Patch {
    /// Four inputs whose modes are not indicated.
    fn default() -> Patch {
        Patch {
            four_inputs: true,
            modes: Default::default(),
            allocation: None,
            sources: [None; 4],
            destinations: [None; 4],
        }
    }
}

impl Patch {
    /// The guideline's patch for inputs in these modes. `None` unless there are two or four.
    pub fn new(modes: &[PairMode]) -> Option<Patch> {
        let mut patch = Patch { four_inputs: modes.len() == 4, ..Patch::default() };
        patch.modes.get_mut(..modes.len())?.copy_from_slice(modes);
        matches!(modes.len(), 2 | 4).then_some(patch)
    }

    /// The subframes of the patch's inputs, which are also those of its outputs.
    pub fn subframes(&self) -> impl DoubleEndedIterator<Item = Subframe> + use<> {
        (0..if self.four_inputs { 8 } else { 4 }).map(Subframe)
    }

    /// The four programme channels.
    pub fn programme(&self) -> [Programme; 4] {
        const UNNAMED: [Option<&str>; 4] =
            [Some("Channel 1"), Some("Channel 2"), Some("Channel 3"), Some("Channel 4")];
        let second =
            |input: u8| 2 * input + if self.modes[usize::from(input)].uses_both_subframes() { 1 } else { 2 };
        let usual = if self.four_inputs { [0, second(0), 4, second(2)] } else { [0, 1, 2, 3] }.map(Subframe);
        let names = self.allocation.map_or(UNNAMED, Allocation::names);
        std::array::from_fn(|channel| {
            let source = match (self.allocation, channel) {
                (Some(Allocation::TwoTrackMono), 1) => self.sources[0].unwrap_or(usual[0]),
                _ => usual[channel],
            };
            Programme {
                source: self.sources[channel].unwrap_or(source),
                destination: self.destinations[channel].unwrap_or(usual[channel]),
                name: names[channel],
            }
        })
    }

    /// The programme channel, from 0, that goes out on `output`. Of two, the lower one does.
    pub fn sent_on(&self, output: Subframe) -> Option<usize> {
        self.programme().iter().position(|channel| channel.destination == output)
    }

    /// The last of `outputs` subframes that no programme is sent on, within the patch if possible.
    pub fn free_output(&self, outputs: usize) -> Option<Subframe> {
        let beyond = (self.subframes().count()..outputs).filter_map(Subframe::from_index);
        let inside = || self.subframes().rev().filter(|subframe| subframe.index() < outputs);
        let is_blank =
            |&output: &Subframe| self.sent_on(output).is_some_and(|at| self.programme()[at].name.is_none());
        inside()
            .chain(beyond)
            .find(|&output| self.sent_on(output).is_none())
            .or_else(|| inside().find(is_blank))
    }
}
